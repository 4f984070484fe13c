"""Measures of what a method removed, and the picture of them."""
