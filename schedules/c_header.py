"""The former place of `exports/c_header.py`."""

from .exports.c_header import c_header

__all__ = ["c_header"]
