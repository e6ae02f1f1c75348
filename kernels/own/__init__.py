"""Gardens under a user's own strategy."""
