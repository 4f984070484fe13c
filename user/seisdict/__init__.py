"""Dictionary-learning denoising and trace interpolation for seismic data."""

__version__ = "0.1.0"
