"""Schedules and timetables as the files that other 802.15.4 software runs."""
