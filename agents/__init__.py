"""Protocols. Subclass `Agent` to write one."""

from .agent import Agent, Params, Place

__all__ = ["Agent", "Params", "Place"]
