"""Which picture is wanted, and how large."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...files.errors import InputError, unknown
from .figures import Size

CHARTS = ("map", "timetable", "progress", "sequence")


@dataclass(frozen=True)
class View:
    """The fields are named as the flags of `plot`."""

    size: Size = field(default_factory=Size)
    chart: str | None = None
    slot: int | None = None
    round: str | None = None
    node: Sequence[str] = ()
    type: Sequence[str] = ()

    def chart_among(self, subject: str, *charts: str) -> str | None:
        if self.chart not in (None, *CHARTS):
            raise unknown("--chart", self.chart, CHARTS)
        if self.chart not in (None, *charts):
            raise InputError(f"--chart {self.chart} does not apply to {subject}: choose from {', '.join(charts)}")
        return self.chart

    def refuse(self, *names: str, to: str) -> None:
        for name in names:
            if getattr(self, name) not in (None, (), []):
                raise InputError(f"--{name} does not apply to {to}")
