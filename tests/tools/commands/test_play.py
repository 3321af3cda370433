from pathlib import Path

NETWORK = "random:80,degree=9"


def test_a_broken_schedule_loses_packets_and_has_status_1(slotweave):
    Path("slots.csv").write_text("node,slot\n0,0\n1,1\n2,0\n")
    outcome = slotweave("play", "path:3", "slots.csv")
    assert outcome.status == 1 and "2 of 4 packets" in outcome.out


def test_a_pseudo_schedule_may_lose_beacons_off_its_tree_only(slotweave):
    slotweave("plan", NETWORK, "--method", "twice-degree", "--output", "a.json")
    own, other = (slotweave("play", NETWORK, "a.json", "--json", *flags) for flags in ([], ["--tree", "dfs"]))
    assert (own.status, own.json["tree_collisions"]) == (0, 0) and own.json["collisions"] > 0
    assert other.status == 1 and other.json["tree_collisions"] > 0


def test_a_strategic_schedule_keeps_its_order_on_another_radio(slotweave):
    Path("slots.csv").write_text('node,slot\n"0,0",0\n"1,0",1\n"2,0",2\n')
    cycles = [
        slotweave("play", "grid:3x1", "slots.csv", "--traffic", "gather", "--json", *flags).json["cycles"]
        for flags in ([], ["--rule", "strategic"], ["--rule", "strategic", "--rho", 2])
    ]
    assert cycles == [2, 1, 1]


def test_the_radio_is_that_of_the_files_rule(slotweave):
    slotweave("plan", NETWORK, "--method", "strip", "--rho", 2, "--output", "a.json")
    assert slotweave("play", NETWORK, "a.json", "--json").json["radio"] == "interference, rho 2"
    assert slotweave("play", NETWORK, "a.json", "--rule", "strict", "--json").json["radio"] == "links"
    assert slotweave("play", NETWORK, "a.json", "--rule", "sinr", "--rho", 2).status == 2


def test_routes_over_missing_links_are_refused(slotweave):
    slotweave("plan", "disk:8", "--range", 2, "--method", "orchid", "--output", "a.json")
    outcome = slotweave("play", "disk:8", "a.json", "--traffic", "gather")
    assert outcome.status == 2 and "is --range that of the plan?" in outcome.err
