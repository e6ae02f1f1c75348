"""Many small gardens at once, on the search's common scale."""
