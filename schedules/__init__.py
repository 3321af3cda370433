"""Schedules and timetables: their rules, their check, their files and their playback."""

from .files import save
from .playback import Playback, play
from .result import Result
from .saved import verify

__all__ = ["Playback", "Result", "play", "save", "verify"]
