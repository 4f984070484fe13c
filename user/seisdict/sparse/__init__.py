"""Dictionaries and coders that several methods share."""
