"""One local process of a sweep: a line of JSON in for each run, and a line out for its outcome."""

import json
import logging
import os
import sys
import threading
from queue import SimpleQueue


def _read(orders: SimpleQueue[bytes]) -> None:
    with os.fdopen(os.dup(0), "rb") as lines:
        for line in lines:
            orders.put(line)
    os._exit(0)


def main() -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what agents print must not mix with the outcomes
    sys.stdout = sys.stderr
    logging.getLogger("slotweave").disabled = True  # the sweep gave the warnings when it checked the runs
    orders: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_read, args=(orders,), daemon=True).start()

    from .runs import Run, perform

    while True:
        print(json.dumps(perform(Run(*json.loads(orders.get())))), file=answers, flush=True)


if __name__ == "__main__":
    main()
