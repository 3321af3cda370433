"""Draw a whole run from each seed and check it: `python tests/soak.py COUNT [FIRST]`, or `make soak`."""

import logging
import os
import shutil
import sys
import tempfile
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from soak_cases import draw
from soak_checks import check


def attempt(seed):
    """None, or how to repeat the failure. The files of a failed case are left for its command."""
    case, folder = draw(seed), Path(tempfile.mkdtemp(prefix=f"soak-{seed}-"))
    try:
        check(case, folder)
    except Exception:
        return f"seed {seed} failed: {case.command(folder)}\n{traceback.format_exc(limit=-1)}"
    shutil.rmtree(folder)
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
