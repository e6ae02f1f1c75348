"""Gardens, rules and results."""
