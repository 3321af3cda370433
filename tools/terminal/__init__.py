"""Printing for people: results, warnings, progress and colors."""
