"""Settle a run before it starts."""
