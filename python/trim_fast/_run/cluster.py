"""Computes chunks on a Dask cluster."""

import queue
import uuid
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice

from distributed import (
    Client,
    Future,
    KilledWorker,
    Scheduler,
    SchedulerPlugin,
    Worker,
    WorkerPlugin,
    get_worker,
)

from trim_fast._base.errors import InputError
from trim_fast._base.runtime import __version__
from trim_fast._methods.rows import Chunk
from trim_fast._run.plan import Plan, run_chunk
from trim_fast._study import Study

_TASKS_PER_THREAD = 2
_RETRIES = 2
_ENDED = "trim-fast-ended"  # a topic of the scheduler's events
_POLL_SECONDS = 1.0  # how soon workers that join get tasks


class _StudyPlugin(WorkerPlugin):
    """The scheduler hands a plugin to each worker once, also to those that join or restart."""

    def __init__(self, study: Study) -> None:
        self.study = study


class _Janitor(SchedulerPlugin):
    """Takes the study off the cluster when the run has ended or its client is gone.

    The client need not wait for busy workers to do so, and may have been killed.
    """

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    async def start(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler

    def log_event(self, topic: str, msg: dict[str, object]) -> None:
        if topic == _ENDED and msg["run"] == self.name:
            self._scheduler.loop.add_callback(self._tidy)

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self._client:
            scheduler.loop.add_callback(self._tidy)

    async def _tidy(self) -> None:
        if self.name in self._scheduler.plugins:
            self._scheduler.remove_plugin(self.name)
        if self.name in self._scheduler.worker_plugins:
            await self._scheduler.unregister_worker_plugin(None, self.name)


def _compute(plugin_name: str, units: range, version: str) -> Chunk:
    worker: Worker = get_worker()
    if version != __version__:
        raise InputError(
            f"The worker {worker.address} has trim_fast {__version__}, not {version}. "
            "Install the same version everywhere."
        )
    plugin = worker.plugins[plugin_name]
    assert isinstance(plugin, _StudyPlugin)
    # Dask runs as many tasks at once as the worker has threads, so each task takes one.
    return run_chunk(plugin.study, units, threads=1)


def check_client(client: object) -> None:
    if not isinstance(client, Client):
        raise InputError(f"client must be a dask.distributed.Client, not {client!r}.")
    if client.asynchronous or client.status != "running":
        raise InputError("client must be connected and not asynchronous. Make a new Client.")


def cluster_threads(client: Client) -> int:
    with _plain_failures():
        return sum(client.nthreads().values())


def compute_on_cluster(
    plan: Plan, numbers: Sequence[int], client: Client
) -> Generator[tuple[int, Chunk], None, None]:
    """Yields chunks as they finish. The scheduler recomputes what a lost worker held."""
    if not numbers:
        return
    name = f"trim-fast-{uuid.uuid4().hex}"
    waiting = iter(numbers)
    running: dict[str, tuple[int, Future[Chunk]]] = {}
    # distributed.wait would need this client to be the default one, and be blind to new workers.
    finished: queue.SimpleQueue[str] = queue.SimpleQueue()
    try:
        with _plain_failures():
            _send_study(plan.study, name, client)
            while True:
                room = _TASKS_PER_THREAD * max(1, cluster_threads(client)) - len(running)
                for number in islice(waiting, max(0, room)):
                    key, task = f"{name}-{number}", (name, plan.units(number), __version__)
                    running[key] = number, client.submit(_compute, *task, key=key, retries=_RETRIES)
                    running[key][1].add_done_callback(lambda future: finished.put(future.key))
                if not running:
                    return
                try:
                    number, future = running.pop(finished.get(timeout=_POLL_SECONDS))
                except queue.Empty:
                    continue
                yield number, future.result()
    finally:
        with suppress(OSError, RuntimeError):  # the scheduler may be what was lost
            if client.status == "running":
                client.cancel([future for _, future in running.values()])
                client.log_event(_ENDED, {"run": name})


def _send_study(study: Study, name: str, client: Client) -> None:
    try:
        client.register_plugin(_Janitor(name, client.id), name=name)
        client.register_plugin(_StudyPlugin(study), name=name)
    except (OSError, MemoryError, CancelledError):
        raise
    except Exception as error:  # a worker's ImportError arrives as a bare Exception
        raise InputError(
            f"The Dask cluster cannot load trim_fast ({error}). Install the same version for the "
            "scheduler and every worker."
        ) from None


@contextmanager
def _plain_failures() -> Iterator[None]:
    try:
        yield
    except KilledWorker:
        raise ChildProcessError(
            "Several Dask workers died on the same chunk. See their logs; they may lack memory."
        ) from None
    except (CancelledError, OSError) as error:
        cause = f" ({error})" if isinstance(error, OSError) else ""
        raise ConnectionError(
            f"The Dask scheduler is lost, or cancelled the work{cause}. Restart it."
        ) from None
