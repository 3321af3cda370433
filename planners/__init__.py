"""Centralized algorithms: baselines for the protocols, and the methods that need a view of the whole network."""

from .methods import plan

__all__ = ["plan"]
