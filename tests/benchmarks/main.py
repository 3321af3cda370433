"""`make bench`: every ratio, from one run. `ONLY="gossip scale"` runs some groups, and `BASE=COMMIT` adds `base`."""

import argparse
import subprocess
import sys
from importlib import import_module

GROUPS = {
    "base": "bench_base:main",
    "gossip": "bench_peers:gossip",
    "central": "bench_peers:central",
    "startup": "bench_peers:startup",
    "scale": "bench_runs:scale",
    "radio": "bench_runs:radio",
    "timetables": "bench_runs:timetables",
    "cliffs": "bench_cliffs:main",
    "reading": "reading:main",
    "dashboard": "dashboard:main",
    "million": "bench_runs:million",
    "three-million": "bench_runs:three_million",
}
ON_REQUEST = ("million", "three-million")


def run_group(name, given):
    module, function = GROUPS[name].split(":")
    arguments = {"base": [given.base], "gossip": [given.peers]}.get(name, [])
    print(f"\n{name}", flush=True)
    getattr(import_module(module), function)(*arguments)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", default=".venv", help="each peer is installed in PEERS-NAME")
    parser.add_argument("--base", metavar="COMMIT", help="an earlier commit to compare with")
    parser.add_argument("groups", nargs="*", help=", ".join(GROUPS))
    given = parser.parse_args()
    groups = given.groups or [name for name in GROUPS if name not in ON_REQUEST and (given.base or name != "base")]
    if unknown := [name for name in groups if name not in GROUPS]:
        parser.error(f"no group {unknown[0]}: choose from {', '.join(GROUPS)}")
    if "base" in groups and not given.base:
        parser.error("the group base needs BASE=COMMIT")
    groups = list(dict.fromkeys(["base"] * bool(given.base) + groups))
    if len(groups) == 1:
        return run_group(groups[0], given)
    # Each gets a new process: a child's peak memory is reported as no less than its parent's.
    again = [sys.executable, __file__, "--peers", given.peers]
    failed = [name for name in groups if subprocess.call([*again, *["--base", given.base] * (name == "base"), name])]
    return f"failed: {', '.join(failed)}" if failed else None


if __name__ == "__main__":
    sys.exit(main())
