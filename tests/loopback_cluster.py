"""A Dask scheduler, a worker or the command line, each of which may use the loopback address only.

python -m tests.loopback_cluster scheduler ADDRESS_FILE | worker ADDRESS | client ARGUMENTS
"""

import asyncio
import sys
from pathlib import Path

from tests import toys

HOST = "127.0.0.1"
# Dask always serves its health pages, even without a dashboard, and by default on every interface.
PRIVATE = {"host": HOST, "port": 0, "dashboard": False, "dashboard_address": f"{HOST}:0"}


def refuse_other_hosts(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto") and arguments[1][0] != HOST:
        raise RuntimeError(f"{event} to {arguments[1]}")


async def scheduler(address_file):
    from distributed import Scheduler

    async with Scheduler(**PRIVATE) as server:
        Path(address_file).write_text(server.address)
        await server.finished()


async def worker(address):
    from distributed import Worker

    async with Worker(address, nthreads=1, local_directory="dask", memory_limit=0, **PRIVATE) as server:
        print("ready", flush=True)
        await server.finished()


if __name__ == "__main__":
    sys.addaudithook(refuse_other_hosts)
    toys.install()
    role = sys.argv.pop(1)
    if role == "client":
        from sonicproc.cli.main import main

        main()
    else:
        asyncio.run({"scheduler": scheduler, "worker": worker}[role](sys.argv[1]))
