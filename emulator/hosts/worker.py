"""One local worker process: `python -m slotweave.emulator.hosts.worker HOST PORT`, with orders on its input."""

import json
import os
import sys
import threading

from .launchers import bound_socket, local_address
from .loop import new_loop
from .station import Station, unpickled


def _exit_with_coordinator() -> None:
    os.read(0, 1)
    os._exit(0)


def main(host: str, port: str) -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what agents print must not mix with the coordinator's results
    sys.stdout = sys.stderr
    data = sys.stdin.buffer.read(int.from_bytes(sys.stdin.buffer.read(8)))
    threading.Thread(target=_exit_with_coordinator, daemon=True).start()
    try:
        orders, shard = unpickled(data)
        udp = bound_socket(host, int(port))
    except Exception as error:
        print(json.dumps(str(error)), file=answers, flush=True)
        return
    del data
    print(json.dumps(local_address(udp)), file=answers, flush=True)

    async def serve() -> None:
        await Station(orders, shard, udp).serve()

    new_loop().run_until_complete(serve())
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
