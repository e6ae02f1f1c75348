"""Varying and keeping the gardens of a batch."""
