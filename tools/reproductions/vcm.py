"""Tables 1 to 3 of "The Vector-Based Coloring Method", through the emulator."""

from itertools import product
from typing import Any

from ...emulator import run
from ...topologies import load
from .report import Cause, Finding, Report, Sample, exactly, one_draw, step, valid

_TABLE_1 = {
    10: {"line": (8, 30), "diagonal": (8, 28), "center": (8, 30), "random": (13, 36)},
    20: {"line": (15, 33), "diagonal": (8, 29), "center": (8, 30), "random": (14, 41)},
}
"""By side of the grid and priority: the colors at range 1 and at range 2."""
_TABLE_2 = {
    2: (5, 9, 13, 23, 33, 39, 53, 75, 94, 105, 124, 150, 166),
    3: (8, 16, 25, 45, 68, 80, 112, 157, 198, 224, 269, 323, 352),
}
"""By hops: the colors at ranges 1, 1.5, 2 and so on."""
_TABLE_3 = {
    1: (8, {10: 8, 20: 8, 30: 8}),
    1.5: (16, {10: 16, 20: 16, 30: 16}),
    2: (25, {10: 30, 20: 33, 30: 33}),
    3: (68, {20: 80, 30: 83}),
    3.5: (80, {20: 91, 30: 91}),
}
"""By range: VCM's colors, and those of the line priority by side of the grid."""

_TIES = "The result depends on how ties are broken, which the paper does not say."
_DIFFERENCES = {
    (10, 1, "diagonal"): Cause(_TIES, 11, 11),
    (10, 2, "diagonal"): Cause(_TIES, 33, 33),
    (10, 2, "center"): Cause(_TIES, 28, 28),
    (20, 1, "diagonal"): Cause(_TIES, 11, 11),
    (20, 2, "diagonal"): Cause(_TIES, 36, 36),
    (20, 1, "line"): Cause("The paper's own Table 3 gives 8 for this case.", 8, 8),
}
"""From Table 1, by side, range and priority. The counts are those of ties broken by node id."""


def table_1(sample: Sample) -> Report:
    findings: list[Finding] = []
    for side, radio_range in product(_TABLE_1, (1, 2)):
        with step(f"SERENA on {side}x{side} at range {radio_range}"):
            for priority, row in _TABLE_1[side].items():
                case, published = f"{side}x{side}, range {radio_range}, {priority}", row[radio_range - 1]
                seeds = range(max(20, sample.orders) if priority == "random" else 1)
                colors = [_colors(side, radio_range, "serena", 3, priority=priority, seed=seed) for seed in seeds]
                if priority == "random":
                    findings.append(one_draw(case, published, colors))
                else:
                    cause = _DIFFERENCES.get((side, radio_range, priority))
                    findings.append(exactly(case, published, colors[0], cause))
    return Report(findings)


def table_2(sample: Sample) -> Report:
    findings = []
    for hops, row in _TABLE_2.items():
        with step(f"VCM at {hops} hops"):
            for halves, published in enumerate(row, start=2):
                # A square of 1.5 times the reach holds every color.
                colors = _colors(int(0.75 * halves * hops) + 2, halves / 2, "vcm", hops)
                findings.append(exactly(f"{hops} hops, range {halves / 2:g}", published, colors))
    return Report(findings)


def table_3(sample: Sample) -> Report:
    findings = []
    for radio_range, (by_vectors, by_line) in _TABLE_3.items():
        with step(f"VCM and SERENA at range {radio_range:g}"):
            for side, published in by_line.items():
                case = f"{side}x{side}, range {radio_range:g}"
                line = _colors(side, radio_range, "serena", 3, priority="line")
                findings.append(exactly(f"{case}, VCM", by_vectors, _colors(side, radio_range, "vcm", 3)))
                findings.append(exactly(f"{case}, line", published, line))
    return Report(findings)


def _colors(side: int, radio_range: float, protocol: str, hops: int, **options: Any) -> int:
    result = run(load(f"grid:{side}x{side}", range=radio_range), protocol, hops=hops, **options)
    return len(set(valid(result).colors.values()))
