"""The catalog, its jobs, and the shipped records."""
