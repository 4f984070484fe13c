"""The noise model, its estimation, and thresholds set from it."""
