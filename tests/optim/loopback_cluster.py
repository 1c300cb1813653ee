"""Runs a dask scheduler, or with an address a worker, on loopback only. Prints its address when it is up."""

import asyncio
import sys


def refuse_other_hosts(event, arguments):
    if event in ("socket.bind", "socket.connect") and arguments[1][0] != "127.0.0.1":
        raise PermissionError(f"{event} to {arguments[1]}")


async def serve(scheduler=None):
    from distributed import Scheduler, Worker

    options = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    node = Worker(scheduler, nthreads=1, local_directory=".", **options) if scheduler else Scheduler(**options)
    async with node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    sys.addaudithook(refuse_other_hosts)
    with open("cluster.log", "a", buffering=1) as sys.stderr:  # an unread pipe would fill up
        asyncio.run(serve(*sys.argv[1:]))
