"""What every default does. `steps.py` is the whole of it, on one page."""
