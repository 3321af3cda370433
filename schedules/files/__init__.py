"""The files that hold a schedule or a timetable."""

from .reading import read_schedule
from .writing import check_output, save

__all__ = ["check_output", "read_schedule", "save"]
