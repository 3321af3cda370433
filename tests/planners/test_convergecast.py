from math import inf

import numpy as np
import pytest

from slotweave.emulator import run
from slotweave.planners import plan
from slotweave.planners.convergecast import greedy, method
from slotweave.topologies import load


def peak_queue(schedule):
    """Play one frame on perfect links. Every cell must find a packet, and all must reach a sink."""
    held, peak = schedule.demand.copy(), 0
    for _, _, sender, receiver in schedule.cells.tolist():
        assert held[sender] > 0
        held[sender] -= 1
        held[receiver] += 1
        peak = max(peak, held[receiver] if schedule.parent[receiver] >= 0 else 0)
    assert not held[schedule.parent >= 0].any()
    return peak


def lossy(folder, seed):
    """A network with a demand of 1, whose links lose frames and whose near misses are audible."""
    wide, rng = load("random:25,degree=7", seed=seed), np.random.default_rng(seed)
    ratios = rng.choice([0.3, 0.6, 0.9, 1], size=wide.link_count)
    rows = [f"{a},{b},{p}\n{b},{a},{p}" for (a, b), p in zip(wide.links().tolist(), ratios, strict=True)]
    (folder / "links.csv").write_text("\n".join(["src,dst,pdr", *rows]))
    return load(folder / "links.csv", min_pdr=0.5)


@pytest.mark.parametrize(("channels", "excess"), {1: 1.05, 2: 1.02, 4: 1}.items())
def test_it_is_near_the_bound_and_delivers_in_one_frame_with_short_queues(channels, excess):
    results = [plan("random:80,degree=8", "convergecast", channels=channels, seed=seed) for seed in range(5)]
    assert all(result.valid and peak_queue(result.schedule) <= 8 for result in results)
    assert 1 <= np.mean([result.slots / result.lower_bound for result in results]) <= excess


@pytest.mark.parametrize("seed", range(4))
def test_its_fallback_is_the_protocols_timetable(monkeypatch, seed):
    options = {"channels": 1 + seed % 3, "demand": 1 + seed % 2, "tree": ("bfs", "random")[seed // 2], "seed": seed}
    distributed = run("random:30,degree=4", "cascade", **options)
    assert plan("random:30,degree=4", "convergecast", **options).slots <= distributed.slots
    monkeypatch.setattr(greedy, "fill", lambda *_: None)
    assert plan("random:30,degree=4", "convergecast", **options).timetable == distributed.timetable


def test_on_measured_links_it_minds_all_that_is_audible_and_is_no_longer_than_a_valid_cascade(tmp_path):
    verdicts = set()
    for seed, channels in enumerate([1, 2, 4, 16]):
        topology = lossy(tmp_path, seed)
        planned, distributed = (
            plan(topology, "convergecast", channels=channels),
            run(topology, "cascade", channels=channels),
        )
        assert (planned.valid, planned.exposed, planned.short_of_tries) == (True, 0, 0)
        assert len(planned.timetable) == len(distributed.timetable)
        assert planned.slots <= distributed.slots or not distributed.valid
        verdicts.add(distributed.valid)
    assert verdicts == {True, False}


def test_the_fallback_is_the_protocols_on_lossy_links_too(monkeypatch, tmp_path):
    topology = lossy(tmp_path, 3)
    monkeypatch.setattr(method, "_shortest", lambda topology, traffic, _: method._cascade(topology, traffic, inf))
    assert plan(topology, "convergecast").timetable == run(topology, "cascade").timetable


@pytest.mark.slow
def test_it_is_never_longer_than_cascade():
    for seed in range(150):
        network = ("random:40,degree=6", "gnp:20,p=0.2", "tree:25", "grid:5x4", "ring:11")[seed % 5]
        options = {"channels": 1 + seed % 3, "tree": ("bfs", "dfs", "random", "shortest")[seed % 4], "seed": seed}
        planned = plan(network, "convergecast", **options)
        assert planned.valid and planned.lower_bound <= planned.slots <= run(network, "cascade", **options).slots
