"""Generate records, and fit the networks of seisdict.noise to them. No recorded data are read."""
