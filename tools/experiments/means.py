"""The mean of each measure at each point of a sweep, over the seeds whose schedule is valid."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from .results import Row, identity, number_in
from .settings import Settings, Value, name_of
from .sweep_files import Sweep, by_label, varying


class Estimate(NamedTuple):
    mean: float
    margin: float | None
    """Half the width of the 95% confidence interval, by Student's t. One value has none."""


class Summary(NamedTuple):
    """Of one point."""

    name: str
    """Its label or what runs, with the settings that set its curve apart from the others."""
    rule: str
    x: Value | None
    """Its place along the curve."""
    settings: Settings
    statuses: Counter[str]
    estimates: dict[str, Estimate]

    def to_json(self) -> dict[str, Any]:
        means = {name: estimate._asdict() for name, estimate in self.estimates.items()}
        return {"name": self.name, "rule": self.rule, "settings": self.settings, "statuses": self.statuses, **means}


def estimate(values: Sequence[float]) -> Estimate:
    count, mean = len(values), statistics.fmean(values)
    if count == 1:
        return Estimate(mean, None)
    from scipy.special import stdtrit

    return Estimate(mean, float(stdtrit(count - 1, 0.975)) * statistics.stdev(values) / math.sqrt(count))


def summarize(sweep: Sweep, rows: Iterable[Row]) -> list[Summary]:
    by_run, names = {identity(row): row for row in rows}, _names(sweep)
    summaries = []
    for point, name in zip(sweep.points, names, strict=True):
        own = [by_run[identity(run.settings)] for run in point.runs]
        valid = [row for row in own if row["status"] == "valid"]
        numbers = {key: [n for row in valid if (n := number_in(row, key)) is not None] for key in sweep.reported}
        estimates = {key: estimate(values) for key, values in numbers.items() if values}
        statuses = Counter(row["status"] for row in own)
        summaries.append(
            Summary(name, point.rule, point.given.get(sweep.along or ""), point.given, statuses, estimates)
        )
    return summaries


def _names(sweep: Sweep) -> list[str]:
    """A label that several curves share is followed by what tells them apart."""
    hidden = (sweep.along, "rule", "hops", "channels")
    shown = {
        label: [key for key in varying(points) if key not in hidden] for label, points in by_label(sweep.points).items()
    }
    return [name_of(given, shown[given.get("label")], given.get("label")) for given, *_ in sweep.points]
