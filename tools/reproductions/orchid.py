"""The table and the figures of the ORCHID paper."""

import math
from itertools import product
from statistics import fmean

import numpy as np

from ...agents.lattice import optimal_lattice
from ...planners.orchid.grid import HOPS
from ...planners.orchid.irco import estimated_delay
from ...planners.orchid.pattern import Pattern
from ...planners.orchid.tree import dominating_tree
from ...planners.orchid.vectors import Demand, fewest_colors
from . import disk
from .report import Cause, Finding, Plot, Report, Sample, claim, exactly, one_draw, step

_TABLE_2 = {2: (25, 62, 60), 3: (68, 16, 39), 4: (112, 9, 30), 5: (198, 5, 23)}
"""By range: colors, IRCO's cycles, highway cycles."""

_REACH = 8
"""In cells: how far the search for VCM++ vectors goes."""

_RANGE = "radio range (grid steps)"

_FOURTEEN = Cause(
    "With 13 slots, data makes one step in a highway cycle, not the two that the paper's cycle counts need.", 14, 14
)
_LONGER = Cause("The highway cycle has 14 slots, and the rim needs 6 that the paper does not count.", 537, 537)
_LEVELS_OFF = Cause("At long ranges greedy routing levels off slightly above 12.", 12, 13)
_FEW_NEIGHBORS = Cause("The saving over greedy routing is small where a node has few neighbors.", 1, 19)
_ROUND_NUMBERS = Cause(
    "The span is a little wider at its ends. The paper states it in round numbers, and with 13 highway slots.",
    0.075,
    0.45,
)
_ONE_DRAWING = Cause(
    "The paper's 16 describes one drawing of a tree. The same construction gives its 400 at range 4.5.", 61, 63
)


def table_2(sample: Sample) -> Report:
    findings, slots = [], {"IRCO, shortest delay": [], "ORCHID": []}
    for radio_range in sample.ranges:
        found, cycles = disk.orchid(radio_range), disk.random_orders(radio_range, sample.orders, "shortest").cycles
        slots["ORCHID"].append(found.played.frame)
        slots["IRCO, shortest delay"].append(found.colors * fmean(cycles))
        if radio_range in _TABLE_2:
            (colors, irco_cycles, highway_cycles), case = _TABLE_2[int(radio_range)], f"range {radio_range:g}"
            findings += [
                exactly(f"{case}, colors", colors, found.colors),
                exactly(f"{case}, highway cycles", highway_cycles, found.highway_cycles),
                exactly(f"{case}, highway slots", 13, found.highway_slots, _FOURTEEN),
                exactly(f"{case}, readings lost", 0, found.played.sent - found.played.delivered),
                one_draw(f"{case}, IRCO cycles", irco_cycles, cycles),
            ]
        if radio_range == 4:
            findings.append(exactly("range 4, slots in all", 502, found.played.frame, _LONGER))
    title = "Slots until every reading has arrived (Figure 12)"
    return Report(findings, Plot(title, _RANGE, "slots", sample.ranges, slots))


def delay(sample: Sample) -> Report:
    shortest, greedy = (
        [fmean(disk.random_orders(radio_range, sample.orders, routing).delays) for radio_range in sample.ranges]
        for routing in ("shortest", "greedy")
    )
    model = estimated_delay(HOPS)
    findings = [
        exactly("estimate of the model", 14.05, round(model, 2)),
        exactly("its error at range 3000, %", 1.5, round(100 * (1 - _one_step(3000) / model), 1)),
        claim("most delay, shortest", "below 12", round(max(shortest), 2), max(shortest) < 12),
        claim("most delay, greedy", "below 12", round(max(greedy), 2), max(greedy) < 12, _LEVELS_OFF),
    ]
    for radio_range, best, local in zip(sample.ranges, shortest, greedy, strict=True):
        gain, case = 100 * (1 - best / local), f"range {radio_range:g}, shortest saves, %"
        cause = _FEW_NEIGHBORS if radio_range < 2.5 else None
        findings.append(claim(case, "about 25", round(gain), 20 <= round(gain) <= 30, cause))
    lines = {"greedy": greedy, "shortest delay": shortest, "one step of the model": list(map(_one_step, sample.ranges))}
    title = "Normalized delay under a random order (Figures 4 and 17)"
    return Report(findings, Plot(title, _RANGE, "slots per range", sample.ranges, lines, {"estimate": model}))


def _one_step(radio_range: float) -> float:
    """The mean of the least delay per range among a node's neighbors, from the exact distribution of equation 11."""
    columns = np.arange(1, math.floor(radio_range) + 1)
    heights = 2 * np.floor(np.sqrt(radio_range**2 - columns**2)) + 1
    colors = math.sqrt(3) / 2 * (HOPS * radio_range) ** 2
    delays = np.linspace(0, 150, 1501)
    beaten = np.clip((delays[:, np.newaxis] * columns / radio_range - 1) / (colors - 1), 0, 1)
    return float(np.trapezoid(((1 - beaten) ** heights).prod(axis=1), delays))


def energy(sample: Sample) -> Report:
    counted, asymptotic, played = [], [], []
    for radio_range in sample.ranges:
        found, cycles = disk.orchid(radio_range), disk.random_orders(radio_range, sample.orders, "shortest").cycles
        # For each node, as the paper counts: all neighbors listen to the routes, and one to each hop of a highway.
        routes, highways = found.neighbors + 1, 2 * found.highway_slots * found.highway_cycles / found.colors
        counted.append((routes + highways) / (routes * fmean(cycles)))
        asymptotic.append(highways / (routes * fmean(cycles)))
        played.append(found.played.energy / disk.played_order(radio_range).energy)
    within = min(counted) >= 0.095 and max(counted) < 0.335
    findings = [
        claim("ORCHID over IRCO", "0.10 to 0.33", _span(counted), within, _ROUND_NUMBERS, counted),
        Finding("the same, played", None, _span(played)),
    ]
    if far := [ratio for radio_range, ratio in zip(sample.ranges, asymptotic, strict=True) if radio_range > 4]:
        findings.append(claim("highways, above range 4", "about 0.01", round(max(far), 3), max(far) < 0.02))
    lines = {"as the paper counts": counted, "played": played, "highways alone (an unbounded disk)": asymptotic}
    levels = {"published, most": 1 / 3, "published, least": 0.1}
    title = "Energy of ORCHID over that of IRCO (Figure 13)"
    return Report(findings, Plot(title, _RANGE, "ratio", sample.ranges, lines, levels, logarithmic=True))


def _span(values: list[float]) -> str:
    return f"{min(values):.2f} to {max(values):.2f}"


def aggregators(sample: Sample) -> Report:
    reachable = {}
    with step("Dominating trees on the unbounded grid"):
        for radio_range in sorted({*np.arange(1, 5.5, 0.5).tolist(), *(r for r in sample.ranges if r <= 5)}):
            pattern = Pattern(optimal_lattice(radio_range, HOPS), radio_range)
            reachable[radio_range] = dominating_tree(pattern, limit=1000).dominated / pattern.lattice.colors
    findings = [
        claim("range 3", "almost 16", round(reachable[3], 1), 14 <= reachable[3] <= 16, _ONE_DRAWING),
        claim("range 4.5", "about 400", round(reachable[4.5], 1), 360 <= reachable[4.5] <= 440),
    ]
    title, lines = "Aggregators that a node reaches in one cycle (Figure 14)", {"ORCHID": list(reachable.values())}
    return Report(findings, Plot(title, _RANGE, "aggregators", list(reachable), lines))


def vector_search(sample: Sample) -> Report:
    """The paper gives no figures for VCM++, so this is its search on one radio: alpha 4, beta 10, noise 0.00001."""
    scores = {}
    with step("VCM++ at each reach"):
        for reach in sorted({math.hypot(x, y) for x, y in product(range(1, _REACH + 1), range(_REACH))}):
            if reach <= _REACH and (lattice := fewest_colors(Demand(reach, alpha=4, beta=10, noise=1e-5))):
                scores[reach] = math.pi * reach**2 / lattice.colors, lattice
    reach, (score, lattice) = max(scores.items(), key=lambda item: item[1][0])
    findings = [
        Finding("best vectors", None, f"{lattice.u1}, {lattice.u2}"),
        Finding("their colors", None, lattice.colors),
        Finding("their reach D, in cells", None, round(reach, 2)),
        Finding("their score, pi D^2 / colors", None, round(score, 4)),
    ]
    return Report(findings)
