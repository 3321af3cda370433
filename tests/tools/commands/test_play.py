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
    outcome = slotweave("play", "disk:8", "a.json", "--traffic", "gather", "--range", 1)
    assert outcome.status == 2 and "is --range that of the plan?" in outcome.err


def test_readings_stop_at_a_link_that_an_event_took_down(slotweave):
    Path("events.toml").write_text("[[event]]\nround = 100\nlink-down = [1, 2]\n")
    slotweave("run", "path:5", "--protocol", "dband", "--events", "events.toml", "--output", "a.json")
    outcome = slotweave("play", "path:5", "a.json", "--traffic", "gather")
    assert outcome.status == 1 and "1 of 4 readings" in outcome.out and "lacks 1 link" in outcome.out
    assert slotweave("play", "path:5", "a.json").status == 1


def test_the_network_is_read_as_the_file_remembers(slotweave):
    slotweave("plan", NETWORK, "--seed", 3, "--output", "a.json")
    assert [slotweave("play", NETWORK, "a.json", *flags).status for flags in ([], ["--seed", 4])] == [0, 1]


def test_periodic_traffic_names_the_node_that_cannot_keep_up(slotweave):
    Path("slots.csv").write_text("node,slot\n0,0\n1,1\n2,2\n3,3\n")
    flags = ["--traffic", "periodic", "--duration", 30, "--queue", 4, "--period"]
    light, heavy = (slotweave("play", "path:4", "slots.csv", *flags, period) for period in (1, 0.06))
    assert light.status == 0 and "90 of 90 packets (100%)" in light.out
    assert heavy.status == 1 and "node 1 needs 200% of its cells: OVERLOADED" in heavy.out and "4 of 4" in heavy.out


def test_traffic_too_light_to_show_a_conflict_gets_a_warning(slotweave):
    Path("slots.csv").write_text("node,slot\n0,0\n1,1\n2,0\n")
    outcome = slotweave("play", "path:3", "slots.csv", "--traffic", "gather")
    assert outcome.status == 0 and "slots.csv is INVALID" in outcome.err


def test_exposed_receptions_get_a_warning_and_fail_under_the_measured_rule(slotweave):
    Path("net.csv").write_text("src,dst,pdr\na,b,1\nb,a,1\nb,c,1\nc,b,1\nc,d,1\nd,c,1\nd,b,0.2\nb,d,0\n")
    Path("slots.csv").write_text("node,slot\na,0\nb,1\nc,2\nd,0\n")
    by_links, measured = (slotweave("play", "net.csv", "slots.csv", *flags) for flags in ([], ["--rule", "measured"]))
    assert by_links.status == 0 and "1 reception(s) are exposed" in by_links.err
    assert measured.status == 1 and "5 of 6 packets" in measured.out
