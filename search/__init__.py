"""Everything that runs gardens: replay, the search and its jobs, shrinking, sweeps, optima and the claim suite."""
