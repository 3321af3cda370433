"""Bytes between nodes. Nothing here is public."""
