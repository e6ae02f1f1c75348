"""Checking claims about strategies."""
