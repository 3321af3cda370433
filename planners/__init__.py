"""Centralized algorithms."""
