"""Estimates of missing traces: kriging, and the solvers that the papers use."""
