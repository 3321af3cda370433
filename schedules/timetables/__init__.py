"""Timetables: the cells that a tree's traffic needs, the check of the `tsch` rule, and the bound."""
