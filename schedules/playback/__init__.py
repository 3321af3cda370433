"""Send traffic over a schedule or a timetable, slot by slot, and count what arrives."""

from .outcome import Playback
from .playing import PlayOptions, play, play_schedule

__all__ = ["PlayOptions", "Playback", "play", "play_schedule"]
