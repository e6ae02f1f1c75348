"""The search for bad gardens: scoring, proposers, the engine that gives them turns, and jobs."""
