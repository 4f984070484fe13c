"""Local slopes, the seislet transform and fixed frames."""
