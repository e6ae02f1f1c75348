"""Searches with a name, a clock and a catalog."""
