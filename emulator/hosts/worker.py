"""One local worker process: `python -m slotweave.emulator.hosts.worker HOST PORT`, with orders on its input."""

import json
import os
import sys
import threading
from typing import BinaryIO

from .children import no_debugger, take_pipes
from .launchers import bound_socket, local_address
from .loop import new_loop
from .station import Station, unpickled


def _exit_with_coordinator(pipe: BinaryIO) -> None:
    pipe.read(1)
    os._exit(0)


@no_debugger()
def main(host: str, port: str) -> None:
    pipe, answers = take_pipes()
    data = pipe.read(int.from_bytes(pipe.read(8)))
    threading.Thread(target=_exit_with_coordinator, args=(pipe,), daemon=True).start()
    try:
        orders, shard = unpickled(data)
        udp, loop = bound_socket(host, int(port)), new_loop()
    except Exception as error:
        print(json.dumps(str(error)), file=answers, flush=True)
        os._exit(1)
    del data
    print(json.dumps(local_address(udp)), file=answers, flush=True)

    async def serve() -> None:
        await Station(orders, shard, udp).serve()

    loop.run_until_complete(serve())
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
