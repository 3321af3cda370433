import numpy as np
import pytest

from slotweave.transport.faults import Air, Faults

SENDERS, RECEIVERS = np.array([1, 2]), np.array([2, 1])


def fates(air, count, now=0, link=(1, 2)):
    index, arrivals = air.arrivals(np.full(count, link[0]), np.full(count, link[1]), now)
    return list(zip(index.tolist(), arrivals.tolist(), strict=True))


def test_faults_happen_at_their_rates():
    index = [at for at, _ in fates(Air(Faults(loss=0.3, duplicate=0.5), SENDERS, RECEIVERS), 10_000)]
    copies = np.bincount(np.bincount(index, minlength=10_000)) / 10_000
    assert copies.tolist() == pytest.approx([0.3, 0.35, 0.35], abs=0.02)
    held = [arrival for _, arrival in fates(Air(Faults(reorder=0.3), SENDERS, RECEIVERS), 10_000)]
    assert (np.bincount(held)[1:] / 10_000).tolist() == pytest.approx([0.7, 0.1, 0.1, 0.1], abs=0.02)


def test_delays_fill_their_range_and_keep_a_links_order():
    air = Air(Faults(delay=(2, 5)), SENDERS, RECEIVERS)
    assert {fates(air, 1, now)[0][1] - now for now in range(0, 500, 10)} == {2, 3, 4, 5}
    arrivals = [arrival for now in range(500, 550) for _, arrival in fates(air, 3, now)]
    assert arrivals == sorted(arrivals)


def test_a_links_faults_do_not_depend_on_other_links():
    faults = Faults(3, (1, 5), 0.3, 0.3, 0.3)
    alone, crowded = Air(faults, SENDERS[:1], RECEIVERS[:1]), Air(faults, SENDERS, RECEIVERS)
    for now in range(50):
        index, arrivals = crowded.arrivals(np.array([2, 1, 2, 1]), np.array([1, 2, 1, 2]), now)
        own = index % 2 == 1
        assert fates(alone, 2, now) == list(zip((index[own] // 2).tolist(), arrivals[own].tolist(), strict=True))


def test_a_script_fixes_the_first_arrivals():
    air = Air(Faults(script={(1, 2): [7, 3]}), SENDERS, RECEIVERS)
    assert (
        fates(air, 2) == [(0, 7), (1, 7)] and fates(air, 1, link=(2, 1)) == [(0, 1)] and fates(air, 1, 9) == [(0, 10)]
    )
