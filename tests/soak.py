"""Draw a whole run from each seed and check it: `python tests/soak.py COUNT [FIRST]`, or `make soak`."""

import json
import logging
import os
import random
import shlex
import sys
import tempfile
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import references

from slotweave.emulator import run
from slotweave.topologies import load

SPREADING = ("workers", "transport")


class Case(NamedTuple):
    source: str
    range: float | None
    protocol: str
    options: dict
    events: list
    """(round, verb, node ids)"""

    def topology(self):
        return load(self.source, range=self.range, seed=self.options["seed"])

    def tables(self):
        labels = self.topology().labels

        def named(nodes):
            return nodes if nodes is True else labels[nodes] if isinstance(nodes, int) else [labels[n] for n in nodes]

        return [{"round": when, verb: named(nodes)} for when, verb, nodes in self.events]

    def command(self):
        options = {"range": self.range, "protocol": self.protocol, **self.options}
        if self.events:
            options["events"] = path = Path(tempfile.mkdtemp(prefix="soak-"), "events.toml")
            lines = [["[[event]]", *(f"{k} = {json.dumps(v)}" for k, v in table.items())] for table in self.tables()]
            path.write_text("".join(f"{line}\n" for table in lines for line in table))
        words = [
            f"--{name}" + f"={value}" * (value is not True) for name, value in options.items() if value is not None
        ]
        return shlex.join(["slotweave", "run", self.source, *words])


def draw(seed, processes=True):
    rng = random.Random(seed)
    protocol = rng.choice(["serena"] * 4 + ["dband"] * 3 + ["oserena", "oserena", "drand", "vcm"])
    size = rng.randint(1, 26)
    grids = [f"grid:{rng.randint(1, 6)}x{rng.randint(1, 5)}", f"disk:{rng.randint(0, 3)}"]
    others = [f"random:{size},degree={rng.randint(1, 8)}", f"gnp:{size},p={rng.choice([0.05, 0.15, 0.3])}"] * 3
    others += [f"{shape}:{size}" for shape in ("path", "ring", "star", "tree")]
    source = rng.choice(grids if protocol == "vcm" else grids + others)
    case = Case(source, rng.choice([1, 1.5, 2]) if source in grids else None, protocol, {"seed": seed}, [])
    topology, options = case.topology(), case.options
    changing = rng.random() < 0.3 and len(topology) > 1

    if protocol in ("serena", "oserena") and not (changing and rng.random() < 0.8):
        options["rule"] = rng.choice(["strict", "strict", "strategic"] + ["pseudo"] * (protocol == "serena"))
        placed = ["line", "column", "diagonal", "center"] * (topology.positions is not None)
        options["priority"] = rng.choice([None, "degree", "random", "id", "descendants", *placed])
        if protocol == "serena" and rng.random() < 0.15:
            options["priority"] = "peel"
        if protocol == "serena" and options["rule"] != "strategic" and rng.random() < 0.2:
            options["refine"] = rng.choice((1, 2, 3, 3, 4, 7))
    if protocol in ("serena", "oserena", "vcm") and options.get("rule") != "pseudo":
        options["hops"] = rng.choice([1, 2, 2, 2, 3, 3, 4])
    if protocol == "dband" or options.get("rule", "strict") != "strict" or options.get("priority") == "descendants":
        options["tree"] = rng.choice(["bfs", "shortest", "dfs", "random", "flood"])
        options["root"] = rng.choice(topology.labels)

    if rng.random() < 0.4:
        options["delay"] = f"{rng.randint(1, 2)}:{rng.randint(2, 6)}"
    if rng.random() < 0.3:
        options |= {
            fault: rng.choice([0.05, 0.3]) for fault in rng.sample(["loss", "duplicate", "reorder"], rng.randint(1, 3))
        }
        options["raw"] = rng.random() < 0.15 or None
    if rng.random() < 0.1:
        side = rng.sample(range(len(topology)), (len(topology) + 1) // 2)
        case.events.append((rng.randint(0, 12), "partition", side))
        case.events.extend([(rng.randint(13, 300), "heal", True)] * (rng.random() < 0.8))
    for _ in range(rng.randint(1, 8) * changing):
        verb = rng.choice(["link-up", "link-up", "link-down", "crash", "restart", "join"])
        nodes = rng.randrange(len(topology)) if "link" not in verb else tuple(rng.sample(range(len(topology)), 2))
        if verb == "link-down" and topology.link_count:
            nodes = tuple(rng.choice(topology.links().tolist()))
        case.events.append((rng.choice([rng.randint(0, 6), rng.randint(0, 40), rng.randint(200, 204)]), verb, nodes))

    if (spread := rng.random()) < 0.02 and processes:
        options["workers"] = rng.randint(2, 4)
    if spread < 0.01 or spread > 0.88:
        options["transport"] = "udp"
    timed = case.events or options.keys() & {"delay", "loss", "duplicate", "reorder"}
    if options.keys() & set(SPREADING) and not timed and rng.random() < 0.5:
        options["clock"] = "free"
    return case._replace(options={name: value for name, value in options.items() if value is not None})


def check(case):
    topology, options = case.topology(), case.options | ({"events": case.tables()} if case.events else {})
    result = run(topology, case.protocol, **options)
    verbs = {verb for _, verb, _ in case.events}
    changed = verbs - {"partition", "heal"}
    cut_off = options.get("raw") or ("partition" in verbs and "heal" not in verbs)
    repairs = (
        case.protocol == "serena" and not options.keys() & {"tree", "refine"} and options.get("priority") != "peel"
    )

    graph = references.final_network(references.graph_of(topology), case.events)
    colors = {node: color for node, color in enumerate(result.schedule.colors.tolist()) if color >= 0}
    truth = colors.keys() == set(graph) and references.is_valid(
        graph, colors, result.rule, result.hops, references.parents_of(result)
    )
    assert result.valid == truth, f"the monitor says valid={result.valid}"
    assert result.links == graph.number_of_edges(), "the monitor lost track of the links"
    if not cut_off and (repairs or not changed):
        assert result.complete and result.valid, f"{result}: {result.waiting}"
        assert result.lower_bound <= result.slots or not colors, "the lower bound is above a valid schedule"
    assert result.stopped != "max-rounds", "it did not fall quiet"
    if not cut_off and not changed and case.protocol in ("serena", "oserena", "dband"):
        assert references.matches_reference(result), "the colors differ from the reference"
    if options.keys() & set(SPREADING) and "clock" not in options:
        alone = run(topology, case.protocol, **{name: options[name] for name in options.keys() - set(SPREADING)})
        assert references.outcome(result) == references.outcome(alone), "the result differs from the one in memory"


def attempt(seed):
    """None, or how to repeat the failure."""
    case = draw(seed)
    try:
        check(case)
    except Exception:
        return f"seed {seed} failed: {case.command()}\n{traceback.format_exc(limit=-1)}"
    return None


def main(count=1000, first=0):
    failures = 0
    with ProcessPoolExecutor(int(os.environ.get("JOBS", os.cpu_count())), initializer=logging.disable) as pool:
        for done, failure in enumerate(pool.map(attempt, range(first, first + count), chunksize=20), start=1):
            failures += failure is not None
            if failure or done % 1000 == 0:
                print(failure or f"{done:,} of {count:,} seeds", flush=True)
    print(f"{count - failures} passed, {failures} failed")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
