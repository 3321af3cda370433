"""The results of the papers, recomputed."""
