"""Schedules: their rules, their check, their files and their playback."""

from .result import Result

__all__ = ["Result"]
