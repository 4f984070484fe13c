"""SEG-Y and Seismic Unix files, and placing their traces on a grid."""
