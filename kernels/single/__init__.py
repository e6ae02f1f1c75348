"""One garden under a built-in strategy."""
