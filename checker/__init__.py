"""The independent checkers. Each file imports nothing from culm, and runs alone when copied."""
