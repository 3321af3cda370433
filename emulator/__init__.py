"""Run agents."""
