"""How simulators turn a distance into a delivery ratio."""

from dataclasses import dataclass

import numpy as np

from ...topology import Floats


@dataclass(frozen=True)
class LossyDisk:
    """UDGM: from 1 beside the sender, falling with the square of the distance to `at_edge`."""

    range: float
    at_edge: float
    is_constant: bool = False

    def ratios(self, distances: Floats) -> Floats:
        share = np.minimum(distances / self.range, 2) ** 2
        inside = self.at_edge if self.is_constant else 1 - np.minimum(share, 1) * (1 - self.at_edge)
        return np.where(share <= 1 + 1e-6, inside, 0.0)


@dataclass(frozen=True)
class LogisticLoss:
    """The signal falls to `sensitivity` at the range. Half of the frames arrive at `inflection`, both in dBm."""

    range: float
    sensitivity: float
    inflection: float
    exponent: float
    noise: float
    """The standard deviation of the Gaussian noise on each frame, in dB."""
    power: float = 0.0

    def ratios(self, distances: Floats) -> Floats:
        loss = 10 * self.exponent * np.log10(np.maximum(distances, 0.01) / self.range)
        margin = self.power + self.sensitivity - loss - self.inflection
        offsets, weights = np.polynomial.hermite_e.hermegauss(40)
        # tanh is the logistic function in a form that cannot overflow.
        means = sum(w * np.tanh((margin + self.noise * x) / 2) for x, w in zip(offsets, weights, strict=True))
        return np.where(distances <= self.range * (1 + 1e-6), np.clip((1 + means / weights.sum()) / 2, 0, 1), 0.0)
