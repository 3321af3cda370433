"""One local process of a sweep: a line of JSON in for each run, and a line out for its outcome."""

import json
import logging
import os
import sys
import threading
from queue import SimpleQueue
from typing import BinaryIO

from ...emulator.hosts.children import no_debugger, take_pipes
from .runs import Run, perform


def _read(lines: BinaryIO, orders: SimpleQueue[bytes]) -> None:
    for line in lines:
        orders.put(line)
    os._exit(0)


@no_debugger()
def main() -> None:
    lines, answers = take_pipes()
    logging.getLogger("slotweave").disabled = True  # the sweep gave the warnings when it checked the runs
    orders: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_read, args=(lines, orders), daemon=True).start()
    while True:
        outcome = perform(Run(*json.loads(orders.get())))
        sys.stdout.flush()
        print(json.dumps(outcome), file=answers, flush=True)


if __name__ == "__main__":
    main()
