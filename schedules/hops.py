"""The former place of `rules/hops.py`."""

from .rules.hops import Strict

__all__ = ["Strict"]
