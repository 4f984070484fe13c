"""SEG-Y files, and placing their traces on a grid."""
