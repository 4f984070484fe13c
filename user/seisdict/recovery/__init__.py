"""Noise estimation, denoising stages and interpolation solvers."""
