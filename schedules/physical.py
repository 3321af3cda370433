"""The former place of `rules/physical.py`."""

from .rules.physical import NEAREST, Sinr, placed

__all__ = ["NEAREST", "Sinr", "placed"]
