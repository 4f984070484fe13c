"""Every parameter, declared once. Nothing here imports NumPy, so help is instant."""
