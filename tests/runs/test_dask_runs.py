"""Runs on a real scheduler and worker processes, all on this machine's loopback address."""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice

import numpy as np
import pytest

import trim_fast as tf
from run_tools import (
    CHUNKS,
    COMMANDS,
    PATIENCE,
    VARIANTS,
    arguments,
    assert_same_folder,
    assert_same_result,
    chunk_files,
    command,
    interrupt,
    mine,
    refused,
    started,
    succeed,
    table,
    wait_until,
)
from trim_fast._methods.trim import refine
from trim_fast._run import pieces, runner
from trim_fast._run.workspace import Workspace
from trim_fast._study import Study

distributed = pytest.importorskip("distributed", reason="needs the extra 'dask'")

import dask  # noqa: E402

from trim_fast._run import cluster as cluster_route  # noqa: E402

# Dask leaves sockets to the garbage collector when a worker dies.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning"),
]
TARGET = "distributed.adaptive.target-duration"


def _start_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def cluster():
    # This long after a worker dies, LocalCluster closes it for good if it is absent, as it is when
    # a later test has just killed it again.
    patient = dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"})
    with patient, _start_cluster(2) as running:
        yield running


@pytest.fixture
def client(cluster):
    with distributed.Client(cluster.scheduler_address, set_as_default=False) as connected:
        connected.wait_for_workers(2, timeout=PATIENCE)
        yield connected


@contextmanager
def _after_chunk(count, action):
    """Calls ``action`` once, when that many chunks have been saved."""
    save, saved = Workspace.save, []

    def saving(workspace, plan, number, chunk):
        save(workspace, plan, number, chunk)
        saved.append(number)
        if len(saved) == count:
            action()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Workspace, "save", saving)
        yield
    assert len(saved) >= count


def _leftovers(cluster):
    scheduler = cluster.scheduler
    names = [
        *scheduler.tasks,
        *scheduler.worker_plugins,
        *scheduler.plugins,
        *scheduler.task_metadata,
    ]
    return [name for name in names if "trim-fast" in str(name)]


def test_a_client_gives_the_local_result_and_leaves_nothing_behind(client, cluster):
    assert_same_result(mine(table(), client=client), mine(table()))
    wait_until(lambda: not _leftovers(cluster))


def test_a_local_run_continues_on_a_cluster(cluster, data_file, out, uninterrupted):
    interrupt(arguments(data_file, out))
    outcome = succeed(*arguments(data_file, out, scheduler=cluster.scheduler_address))
    assert "Resuming: 4 of" in outcome.err
    assert_same_folder(out, uninterrupted())


def _count_arrivals(dask_worker):
    def arriving(study, state):
        dask_worker.studies_received += 1
        study.__dict__.update(state)

    dask_worker.studies_received = 0
    Study.__setstate__ = arriving


def _arrivals(dask_worker):
    del Study.__setstate__
    return dask_worker.studies_received


@pytest.mark.parametrize(
    ("limit", "value", "most"), [("_MOST_TASKS", 6, 6), ("_BYTES_PER_THREAD", 1000, 4)]
)
def test_data_travels_once_and_tasks_in_flight_are_bounded(
    limit, value, most, client, out, monkeypatch
):
    submit, in_flight = client.submit, []

    def counting(*arguments, **options):
        in_flight.append(len(in_flight) + 1 - len(chunk_files(out)))
        return submit(*arguments, **options)

    monkeypatch.setattr(client, "submit", counting)
    monkeypatch.setattr(cluster_route, limit, value)
    client.run(_count_arrivals)
    with dask.config.set({TARGET: "1h"}):
        mine(table(), client=client, out=out)
    assert list(client.run(_arrivals).values()) == [1, 1]
    assert (len(in_flight), max(in_flight)) == (CHUNKS, most)


def _short_task(study, threads):
    time.sleep(0.1)  # any shorter, and on a busy machine the workers outrun this client


def test_short_tasks_make_an_adaptive_cluster_ask_for_more_workers(client, cluster):
    # Two of these tasks a thread are a twenty-fifth of the target.
    with (
        dask.config.set({TARGET: "5s"}),
        closing(cluster_route.Cluster("a study", client)) as pool,
    ):
        outcomes = pool.run((number, _short_task) for number in range(300))
        wanted = (client.sync(client.scheduler.adaptive_target) for _ in islice(outcomes, 9, None))
        assert any(workers > 2 for workers in wanted)
    wait_until(lambda: not _leftovers(cluster))


def test_data_travels_in_pieces_of_bounded_size(client, monkeypatch):
    send, sizes = client.set_metadata, []

    def measuring(keys, piece):
        sizes.append(len(piece))
        send(keys, piece)

    monkeypatch.setattr(pieces, "PIECE_BYTES", 1000)
    monkeypatch.setattr(client, "set_metadata", measuring)
    assert_same_result(mine(table(), client=client), mine(table()))
    assert max(sizes) == 1000
    assert sum(sizes) > table().to_numpy().nbytes


@pytest.mark.parametrize("size", [1000, 70_001, 10**7])
def test_pieces_restore_large_arrays_of_any_layout(size, monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_BYTES", size)
    values, kept = np.random.default_rng(0).normal(size=(300, 200)), {}
    arrays = [values, values.T, values[::2, ::3], values[:0]]
    count = pieces.dump(arrays, kept.__setitem__)
    assert max(map(len, kept.values())) <= size
    for restored, array in zip(pieces.load(kept.pop, count), arrays, strict=True):
        np.testing.assert_array_equal(restored, array)


def test_the_extra_draws_run_on_the_workers_which_get_the_data_once(client, out, monkeypatch):
    expected = mine(table(), fdr=0.2)
    assert expected.hits["n_null"].max() > 200
    monkeypatch.setattr(refine, "_TASK_SAMPLES", 50_000)
    monkeypatch.setattr(refine, "scan", None)  # in this process only
    client.run(_count_arrivals)
    try:
        assert_same_result(mine(table(), fdr=0.2, client=client, out=out), expected)
    finally:
        arrivals = client.run(_arrivals)
    assert list(arrivals.values()) == [1, 1]


def _record_threads(dask_worker):
    compute, dask_worker.threads_used = runner.run_chunk, set()

    def recording(study, edges, threads):
        dask_worker.threads_used.add(threads)
        return compute(study, edges, threads)

    runner.run_chunk = recording


def test_a_task_takes_one_thread_of_its_worker(client):
    client.run(_record_threads)
    mine(table(), client=client, threads=2)
    used = client.run(lambda dask_worker: dask_worker.threads_used)
    assert set().union(*used.values()) == {1}


def _stall_after_one_chunk(reached):
    save = Workspace.save

    def stalling(*arguments):
        save(*arguments)
        reached.touch()
        time.sleep(PATIENCE)

    Workspace.save = stalling


def test_a_killed_command_leaves_nothing_on_the_cluster(cluster, data_file, out, tmp_path):
    words, reached = arguments(data_file, out, scheduler=cluster.scheduler_address), tmp_path / "go"
    with started(words, partial(_stall_after_one_chunk, reached)):
        wait_until(reached.exists)
        assert _leftovers(cluster)
    wait_until(lambda: not _leftovers(cluster))
    assert "Resuming: 1 of" in succeed(*words).err


def test_ctrl_c_leaves_the_client_usable(client, cluster, out):
    def pressing_ctrl_c():
        raise KeyboardInterrupt

    with _after_chunk(2, pressing_ctrl_c), pytest.raises(KeyboardInterrupt):
        mine(table(), client=client, out=out)
    wait_until(lambda: not _leftovers(cluster))
    assert mine(table(), client=client, out=out).counts["tested"] == 360


def test_workers_of_another_version_are_refused(client, monkeypatch):
    monkeypatch.setattr(cluster_route, "__version__", "0.0.0")
    with pytest.raises(tf.InputError, match="Install the same version everywhere"):
        mine(table(), client=client)


def _break_imports():
    def failing(study, state):
        raise ModuleNotFoundError("No module named 'trim_fast'")

    Study.__setstate__ = failing


def test_workers_without_the_package_are_named_as_the_cause(client, cluster):
    client.run(_break_imports)
    try:
        with pytest.raises(tf.InputError, match="The Dask cluster cannot load trim_fast"):
            mine(table(), client=client)
    finally:
        client.run(lambda: delattr(Study, "__setstate__"))
    wait_until(lambda: not _leftovers(cluster))


BARE_WORKER = """
import asyncio, sys
from distributed import Worker

async def work():
    async with Worker(sys.argv[1], host="127.0.0.1", dashboard_address="127.0.0.1:0") as worker:
        await worker.finished()

sys.modules["trim_fast"] = None
asyncio.run(work())
"""


def test_a_late_worker_without_the_package_is_named_and_lives(monkeypatch):
    submit, workers = distributed.Client.submit, []

    def submitting(client, *arguments, **options):
        if not workers:
            words = [sys.executable, "-c", BARE_WORKER, client.scheduler.address]
            workers.append(subprocess.Popen(words, stderr=subprocess.DEVNULL))
        assert workers[0].poll() is None
        return submit(client, *arguments, **options)

    monkeypatch.setattr(distributed.Client, "submit", submitting)
    with _start_cluster(0) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        try:
            with pytest.raises(tf.InputError, match="cannot load trim_fast") as refusal:
                mine(table(), client=client)
            (address,) = client.nthreads()
            assert f"on the worker {address}" in str(refusal.value)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def _set_memory_limit(limit, dask_worker):
    manager = dask_worker.memory_manager
    before, manager.memory_limit = manager.memory_limit, limit
    return before


def test_workers_that_dask_has_paused_for_lack_of_memory_are_named(
    client, cluster, out, monkeypatch
):
    def fill_memory():
        limits.update(client.run(_set_memory_limit, 1))
        wait_until(lambda: not cluster.scheduler.running)

    limits = {}
    monkeypatch.setattr(cluster_route, "_MOST_TASKS", 0)  # else all may finish before the pause
    monkeypatch.setattr(cluster_route, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(cluster_route, "_PAUSED_SECONDS", 0.2)
    try:
        with (
            _after_chunk(2, fill_memory),
            pytest.raises(OSError, match=r"^Dask has paused") as stop,
        ):
            mine(table(), client=client, out=out)
    finally:
        client.run(_set_memory_limit, max(limits.values()))
        wait_until(lambda: len(cluster.scheduler.running) == 2)
    assert all(address in str(stop.value) for address in limits)
    assert mine(table(), client=client, out=out).counts["tested"] == 360


def test_the_others_take_over_from_a_paused_worker(client, cluster, monkeypatch):
    def pause_after_one_task(dask_worker):
        compute = runner.run_chunk

        def pausing(*arguments):
            runner.run_chunk = compute
            wait_until(lambda: dask_worker.state.ready)
            _set_memory_limit(1, dask_worker)
            wait_until(lambda: dask_worker.status == distributed.Status.paused)
            return compute(*arguments)

        runner.run_chunk = pausing
        return dask_worker.memory_manager.memory_limit

    victim = min(client.nthreads())
    limit = client.run(pause_after_one_task, workers=[victim])[victim]
    monkeypatch.setattr(cluster_route, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(cluster_route, "_PAUSED_SECONDS", 0.2)
    try:
        assert_same_result(mine(table(), client=client), mine(table()))
        assert len(cluster.scheduler.running) == 1
        wait_until(lambda: not _leftovers(cluster))
    finally:
        client.run(_set_memory_limit, limit)
        wait_until(lambda: len(cluster.scheduler.running) == 2)


def test_workers_paused_during_another_task_are_waited_for(client, cluster, out, monkeypatch):
    def occupy():
        while not go_on.exists():
            time.sleep(0.02)

    def work_elsewhere():
        workers = cluster.scheduler.workers
        others.extend(client.submit(occupy, workers=[address], pure=False) for address in workers)
        keys = {other.key for other in others}
        wait_until(lambda: keys == {t.key for w in workers.values() for t in list(w.executing)})
        limits.update(client.run(_set_memory_limit, 1))
        wait_until(lambda: not cluster.scheduler.running)
        later.start()

    def resume():
        client.run(_set_memory_limit, max(limits.values()))
        wait_until(lambda: len(cluster.scheduler.running) == 2)
        go_on.touch()

    others, limits, go_on, later = [], {}, out.parent / "go on", threading.Timer(1, resume)
    monkeypatch.setattr(cluster_route, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(cluster_route, "_PAUSED_SECONDS", 0.2)
    try:
        with _after_chunk(2, work_elsewhere):
            assert mine(table(), client=client, out=out).counts["tested"] == 360
    finally:
        later.join()


def test_a_chunk_that_kills_its_workers_stops_the_run(client, monkeypatch):
    def failing(future):
        raise distributed.KilledWorker(future.key, None, 3)

    monkeypatch.setattr(distributed.Future, "result", failing)
    with pytest.raises(OSError, match="workers died on the same chunk"):
        mine(table(), client=client)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_run_that_loses_a_worker(variant, client, cluster, data_file, out, uninterrupted):
    victim = min(client.run(os.getpid).values())
    words = arguments(data_file, out, scheduler=cluster.scheduler_address, **VARIANTS[variant])
    with _after_chunk(3, lambda: os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))):
        succeed(*words)
    assert_same_folder(out, uninterrupted(variant))
    client.wait_for_workers(2, timeout=PATIENCE)
    assert victim not in client.run(os.getpid).values()


def test_a_run_waits_for_workers_and_reports_a_lost_scheduler(
    data_file, out, uninterrupted, monkeypatch
):
    with _start_cluster(0) as cluster:
        submit = distributed.Client.submit

        def submitting(*arguments, **options):
            cluster.scale(1)
            return submit(*arguments, **options)

        monkeypatch.setattr(distributed.Client, "submit", submitting)
        monkeypatch.setattr(COMMANDS, "_CONNECT_SECONDS", 2)
        with _after_chunk(2, cluster.close):
            outcome = command(*arguments(data_file, out, scheduler=cluster.scheduler_address))
    assert outcome.code == 1
    for part in ("Waiting for Dask workers", "scheduler is lost", "The same command continues"):
        assert part in outcome.err
    assert "Resuming" in succeed(*arguments(data_file, out)).err
    assert_same_folder(out, uninterrupted())


def test_an_address_without_a_scheduler(data_file, out, monkeypatch):
    monkeypatch.setattr(COMMANDS, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        message = refused(*arguments(data_file, out, scheduler=address))
    assert f"No Dask scheduler answers at {address}" in message
    assert not out.exists()


def test_what_is_no_running_client_is_refused(client):
    with pytest.raises(tf.InputError, match=r"must be a dask\.distributed\.Client"):
        mine(table(), client="a cluster")
    client.close()
    with pytest.raises(tf.InputError, match="must be connected"):
        mine(table(), client=client)
