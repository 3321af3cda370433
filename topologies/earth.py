"""Latitude and longitude as meters, on a sphere of the Earth's mean radius."""

import math

import numpy as np

from .topology import Floats

RADIUS = 6_371_008.8


def to_meters(places: Floats) -> Floats:
    """Rows of longitude, latitude and perhaps altitude, as east, north and up from the middle of them all.

    The points are only turned and moved, so their distances hold across a pole or the date line.
    """
    longitude, latitude = np.radians(places[:, :2]).T
    outward = np.column_stack(_direction(longitude, latitude))
    x, y, z = (math.fsum(axis) for axis in outward.T)
    middle = math.atan2(y, x), math.atan2(z, math.hypot(x, y))
    up, east = np.array(_direction(*middle)), np.array(_direction(middle[0] + math.pi / 2, 0.0))
    points = outward * (RADIUS + places[:, 2:].sum(axis=1, keepdims=True)) - RADIUS * up
    # To the nanometer, so that the last digits do not depend on the order of the rows.
    return np.round(points @ np.column_stack((east, np.cross(up, east), up)), 9)


def flattened(points: Floats) -> Floats:
    """East and north alone, where the Earth's curve changes no distance by more than a few parts in a million."""
    return points[:, :2] if np.abs(points).max() < 10_000 else points


def chord(distance: float) -> float:
    """The straight distance between two places that are `distance` apart over the ground."""
    return 2 * RADIUS * math.sin(min(distance / (2 * RADIUS), math.pi / 2))


def arc(distance: float) -> float:
    """The inverse of `chord`."""
    return 2 * RADIUS * math.asin(min(distance / (2 * RADIUS), 1))


def _direction(longitude: Floats | float, latitude: Floats | float) -> tuple[Floats, Floats, Floats]:
    return np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)
