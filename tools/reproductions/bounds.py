"""The guarantees of strip coloring, the twice-degree algorithm and d-band."""

from collections.abc import Iterator

import numpy as np

from ...emulator import run
from ...planners import plan
from ...planners.strip import safe_height, strips_per_reach
from ...schedules import Result
from ...topologies import Topology, load
from ...topologies.trees import ROOT
from .report import Cause, Report, Sample, claim, exactly, step, valid

_THRESHOLDS = {4: 2.0632, 3: 2.5689, 2: 4.2462}
"""By k: the rho from which it holds."""
_RATIOS = {1: 5, 1.5: 6, 2: 6, 2.5: 5, 3: 4, 5: 3}

_BANDS = 3
_FORK = {1: 0, 2: 1, 3: 1}, []
"""A tree as each node's parent, and the other links."""
_CROWD = (
    {1: 0, 2: 0, 3: 0, 4: 0, 5: 1, 6: 1, 7: 2, 8: 2, 9: 3, 10: 3, 11: 4, 12: 8, 13: 6, 14: 11, 15: 10},
    [(1, 7), (2, 9), (3, 5), (4, 6), (4, 8), (5, 12), (5, 14), (6, 12), (7, 14), (7, 15),
     (9, 13), (9, 14), (10, 12), (10, 13), (11, 15)],
)  # fmt: skip


def strip(sample: Sample) -> Report:
    from scipy.optimize import brentq

    findings = []
    for k, published in _THRESHOLDS.items():
        rho = brentq(lambda rho, k: (rho + 1) / safe_height(rho) - k, 2, 10, args=(k,))
        findings.append(exactly(f"rho from which k = {k}", published, round(float(rho), 4)))  # pyright: ignore
    for rho, ratio in _RATIOS.items():
        with step(f"{sample.networks} random networks at rho {rho:g}"):
            results = [plan("random:400,degree=12", "strip", rho=rho, seed=seed) for seed in range(sample.networks)]
        worst = max(valid(result).slots / result.lower_bound for result in results)
        findings.append(exactly(f"rho {rho:g}, guarantee k + 1", ratio, strips_per_reach(rho) + 1))
        findings.append(
            claim(f"rho {rho:g}, most slots over clique", f"at most {ratio}", round(worst, 2), worst <= ratio)
        )
    return Report(findings)


def twice_degree(sample: Sample) -> Report:
    findings = []
    for name, networks in _families(sample):
        worst = max(valid(plan(network, "twice-degree")).slots / int(network.degrees.max()) for network in networks)
        findings.append(claim(f"{name}, slots over degree", "at most 2", round(worst, 2), worst <= 2))
    return Report(findings)


def dband(sample: Sample) -> Report:
    few = "The proof gives the tree's busiest node as many children as links, and their palette the first color."
    many = "The proof leaves out the colors that reach a node in reverse reports."
    findings = []
    for name, networks in _families(sample):
        results = [valid(run(network, "dband", bands=_BANDS)) for network in networks]
        low, high = min(r.slots / _least(r) for r in results), max(r.slots / _most(r) for r in results)
        # One child fewer takes one color of each band off the bound, and no more.
        short = [r for r in results if r.slots < _least(r)]
        mended = min((round(1 - _BANDS / _least(r), 2) for r in short), default=1)
        cause = Cause(few, mended, 1) if all(r.slots >= _least(r) - _BANDS for r in short) else None
        findings.append(claim(f"{name}, over lower", "at least 1", round(low, 2), low >= 1, cause))
        findings.append(claim(f"{name}, over upper", "at most 1", round(high, 2), high <= 1))
    fork, crowd = _on_tree(*_FORK), _on_tree(*_CROWD)
    least, most = _least(fork), _most(crowd)
    findings += [
        claim("a fork of 4 nodes, slots", f"at least {least}", fork.slots, fork.slots >= least, Cause(few, 6, 6)),
        claim("16 nodes of degree 4, slots", f"at most {most}", crowd.slots, crowd.slots <= most, Cause(many, 21, 21)),
    ]
    return Report(findings)


def _families(sample: Sample) -> Iterator[tuple[str, list[Topology]]]:
    for name in ("random:500,degree=12", "gnp:200,p=0.03", "tree:200"):
        with step(f"{sample.networks} of {name}"):
            yield name, [load(name, seed=seed) for seed in range(sample.networks)]


def _on_tree(parents: dict[int, int], others: list[tuple[int, int]]) -> Result:
    network = Topology.from_links(list(map(str, range(len(parents) + 1))), [*parents.items(), *others])
    return valid(run(network, "dband", tree=parents, bands=_BANDS))


def _least(result: Result) -> int:
    """Theorem 4.3, from the tree's maximum degree."""
    parent = result.schedule.parent
    assert parent is not None
    degrees = np.bincount(parent[parent != ROOT], minlength=len(parent)) + (parent != ROOT)
    return _BANDS * (int(degrees.max()) - 1) + 1


def _most(result: Result) -> int:
    """Theorem 4.3, from the network's maximum degree."""
    return 2 * _BANDS * (int(result.schedule.topology.degrees.max()) - 1)
