"""RSF files, read and written by our own code or through m8r."""
