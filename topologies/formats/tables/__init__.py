"""Rows and columns with no syntax of their own: positions, links, neighbors and matrices."""
