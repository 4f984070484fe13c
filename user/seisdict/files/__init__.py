"""RSF through m8r or built-in code, SEG-Y, and saved dictionaries."""
