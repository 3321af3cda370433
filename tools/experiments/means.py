"""The mean of each measure at each point of a sweep, over the seeds whose schedule is valid."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from scipy.special import stdtrit

from .results import Row, identity
from .runs import Settings, Value, name_of
from .sweep_files import Sweep, varying


class Estimate(NamedTuple):
    mean: float
    margin: float | None
    """Half the width of the 95% confidence interval, by Student's t. One value has none."""


class Summary(NamedTuple):
    """Of one point."""

    name: str
    """What runs, with the settings that set it apart, other than the one that the sweep is plotted against."""
    rule: str
    x: Value | None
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
    return Estimate(mean, float(stdtrit(count - 1, 0.975)) * statistics.stdev(values) / math.sqrt(count))


def summarize(sweep: Sweep, rows: Iterable[Row]) -> list[Summary]:
    by_run = {identity(row): row for row in rows}
    shown = [key for key in varying(sweep.points) if key not in (sweep.against, "rule", "hops")]
    summaries = []
    for given, rule, runs in sweep.points:
        own = [by_run[identity(run.settings)] for run in runs]
        valid = [row for row in own if row["status"] == "valid"]
        values = {name: [row[name] for row in valid if name in row] for name in sweep.measures}
        summaries.append(
            Summary(
                name_of(given, shown),
                rule,
                given.get(sweep.against or ""),
                given,
                Counter(row["status"] for row in own),
                {name: estimate(numbers) for name, numbers in values.items() if numbers},
            )
        )
    return summaries
