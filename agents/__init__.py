"""Protocols. Subclass `Agent` to write one."""

from .agent import Agent, Params, Place
from .declarations import known, measure, parameter, protocol
from .timetable import TimetableAgent

__all__ = ["Agent", "Params", "Place", "TimetableAgent", "known", "measure", "parameter", "protocol"]
