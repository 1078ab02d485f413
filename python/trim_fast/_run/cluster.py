"""Computes chunks on a Dask cluster."""

import uuid
from collections.abc import Generator, Sequence
from contextlib import suppress
from itertools import islice

from distributed import Client, Future, Worker, WorkerPlugin, get_worker, wait

from trim_fast._errors import InputError
from trim_fast._run.plan import Plan
from trim_fast._runtime import __version__
from trim_fast._stages.pipeline import Chunk, run_chunk
from trim_fast._study import Study

_TASKS_PER_THREAD = 2
_RETRIES = 2


class _StudyPlugin(WorkerPlugin):
    """The scheduler hands a plugin to each worker once, also to those that join or restart."""

    def __init__(self, study: Study) -> None:
        self.study = study


def _compute(plugin_name: str, edges: range, version: str) -> Chunk:
    worker: Worker = get_worker()
    if version != __version__:
        raise InputError(
            f"The worker {worker.address} has trim_fast {__version__}, not {version}. "
            "Install the same version everywhere."
        )
    plugin = worker.plugins[plugin_name]
    assert isinstance(plugin, _StudyPlugin)
    # Dask runs as many tasks at once as the worker has threads, so each task takes one.
    return run_chunk(plugin.study, edges, threads=1)


def cluster_threads(client: Client) -> int:
    return sum(client.nthreads().values())


def compute_on_cluster(
    plan: Plan, numbers: Sequence[int], client: Client
) -> Generator[tuple[int, Chunk], None, None]:
    """Yields chunks as they finish. The scheduler recomputes what a lost worker held."""
    name = f"trim-fast-{uuid.uuid4().hex}"
    client.register_plugin(_StudyPlugin(plan.study), name=name)
    waiting = iter(numbers)
    running: dict[Future[Chunk], int] = {}
    try:
        while True:
            room = _TASKS_PER_THREAD * max(1, cluster_threads(client)) - len(running)
            for number in islice(waiting, max(0, room)):
                task = (_compute, name, plan.edges(number), __version__)
                running[client.submit(*task, key=f"{name}-{number}", retries=_RETRIES)] = number
            if not running:
                return
            for future in wait(list(running), return_when="FIRST_COMPLETED").done:
                yield running.pop(future), future.result()
    finally:
        with suppress(OSError, RuntimeError):  # the scheduler may be what was lost
            if client.status == "running":
                client.cancel(list(running))
                client.unregister_worker_plugin(name)
