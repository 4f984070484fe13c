"""Orthogonal, separable and slope dictionaries: learning and coding."""
