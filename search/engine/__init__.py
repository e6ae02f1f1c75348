"""Rounds of tasks, and the state between them. It knows no clock and no file."""
