"""The search for a schedule that keeps every bamboo under a cap."""
