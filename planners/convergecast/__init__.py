"""Timetables that bring every packet to its sink, planned with a view of the whole network."""
