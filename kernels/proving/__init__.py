"""The search for a proof: cases, their inequalities, and the contradictions among those. See docs/proving.md."""
