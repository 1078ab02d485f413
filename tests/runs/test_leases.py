"""File systems without locks, as some mounts of Lustre and NFS are."""

import errno
import os
import socket
import time
from contextlib import ExitStack
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import trim_fast as tf
from run_tools import (
    arguments,
    assert_same_folder,
    listing,
    mine,
    pause_before_chunk,
    posix_only,
    refused,
    started,
    succeed,
    table,
    wait_until,
)
from trim_fast._results import locks
from trim_fast._results.folder import WORK, Folder
from trim_fast._run import runner
from trim_fast._run.workspace import Workspace

pytestmark = posix_only
LEASE_SECONDS = 1.0


def lack_locks(patch, number):
    def flock(*_):
        raise OSError(number, os.strerror(number))

    patch.setattr("fcntl.flock", flock)
    patch.setattr(locks, "LEASE_SECONDS", LEASE_SECONDS)


def _on_another_machine(action):
    patch = pytest.MonkeyPatch()
    lack_locks(patch, errno.ENOSYS)
    patch.setattr(socket, "gethostname", lambda: "another-machine")
    action()


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, 524])
def test_shards_and_their_merge_need_no_locks(number, data_file, out, uninterrupted, monkeypatch):
    expected = uninterrupted()
    lack_locks(monkeypatch, number)
    succeed(*arguments(data_file, out, shard="1/1"))
    succeed("merge", out, "--no-report")
    assert_same_folder(out, expected)


@pytest.mark.slow
@pytest.mark.parametrize("locks_here", [False, True])
def test_a_job_requeued_on_another_machine_resumes_once_the_first_is_dead(
    locks_here, data_file, out, tmp_path, uninterrupted, monkeypatch
):
    words, reached, expected = arguments(data_file, out), tmp_path / "go", uninterrupted()
    monkeypatch.setattr(locks, "LEASE_SECONDS", LEASE_SECONDS)
    if not locks_here:
        lack_locks(monkeypatch, errno.ENOSYS)
    lease = out / WORK / "run.lease"
    with started(words, partial(_on_another_machine, partial(pause_before_chunk, 3, reached))):
        wait_until(reached.exists)
        assert f"Another process is already working in {out} (it holds {lease})" in refused(*words)
    assert "another-machine" in lease.read_text()
    assert "Resuming: 3 of" in succeed(*words).err
    assert_same_folder(out, expected)


def _leave_lease(path, monkeypatch):
    """As a process that died on another machine does."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with monkeypatch.context() as patch:
        patch.setattr(socket, "gethostname", lambda: "another-machine")
        with locks._lease(path):
            left = path.read_bytes()
    path.write_bytes(left)


@pytest.mark.slow
@pytest.mark.parametrize("job", ["run", "plan"])
def test_a_run_says_once_that_it_waits_for_a_lease(job, data_file, out, monkeypatch):
    lack_locks(monkeypatch, errno.ENOSYS)
    _leave_lease(lease := out / WORK / f"{job}.lease", monkeypatch)
    (line,) = succeed(*arguments(data_file, out)).err.splitlines()
    assert line.startswith(f"Waiting for the lease {lease} to run out: about 1 seconds")


@pytest.mark.slow
def test_a_quiet_run_waits_for_a_lease_in_silence(out, monkeypatch, capsys):
    lack_locks(monkeypatch, errno.ENOSYS)
    _leave_lease(out / WORK / "run.lease", monkeypatch)
    mine(table()[list("abc")], out=out)
    assert capsys.readouterr() == ("", "")


def _hold_many(out, reached):
    with ExitStack() as held:
        for index in range(100):
            held.enter_context(Folder(out).lock(f"shard-{index}"))
        reached.touch()
        time.sleep(100)


@pytest.mark.slow
def test_the_leases_of_many_dead_shards_run_out_together(out, tmp_path, monkeypatch, capsys):
    reached = tmp_path / "go"
    with started([], partial(_on_another_machine, partial(_hold_many, out, reached))):
        wait_until(reached.exists)
    lack_locks(monkeypatch, errno.ENOLCK)
    start = time.monotonic()
    Folder(out).check_idle(())
    assert LEASE_SECONDS <= time.monotonic() - start < 50 * LEASE_SECONDS
    assert not list((out / WORK).glob("*.lease"))
    assert "shard-0.lease and 99 more to run out" in capsys.readouterr().err


@pytest.mark.slow
def test_a_process_that_has_lost_its_lease_stops(out, monkeypatch):
    compute = runner.run_chunk

    def losing(*arguments):
        (out / WORK / "run.lease").unlink(missing_ok=True)
        time.sleep(LEASE_SECONDS)
        return compute(*arguments)

    lack_locks(monkeypatch, errno.ENOSYS)
    monkeypatch.setattr(runner, "run_chunk", losing)
    with pytest.raises(tf.InputError, match=r"has lost .*run\.lease"):
        mine(table(), out=out)
    assert listing(out) == [WORK]


@pytest.mark.parametrize("successor", ["works", "has ended"])
def test_a_process_that_wakes_without_its_lease_touches_nothing(successor, out, monkeypatch):
    lack_locks(monkeypatch, errno.ENOSYS)
    monkeypatch.setattr(locks, "LEASE_SECONDS", 1000)  # no heartbeat comes in time
    sleeper, other = Folder(out), Folder(out)
    with sleeper.lock("run"), ExitStack() as working:
        (out / WORK / "run.lease").unlink()
        if successor == "works":
            working.enter_context(other.lock("run"))
            (working.enter_context(other.publishing()) / "hits.tsv").write_text("theirs")
        with pytest.raises(tf.InputError, match=r"has lost .*run\.lease"), sleeper.publishing():
            pass
    assert [file.read_text() for file in out.glob("*.tsv")] == ["theirs"] * (successor == "works")


def test_a_lease_lost_while_saving_leaves_the_successors_files(out, monkeypatch):
    lack_locks(monkeypatch, errno.ENOSYS)
    monkeypatch.setattr(locks, "LEASE_SECONDS", 1000)
    sleeper, other = Folder(out), Folder(out)
    with sleeper.lock("run"), ExitStack() as working, ExitStack() as saving:
        saving.enter_context(sleeper.publishing())
        (out / WORK / "run.lease").unlink()
        working.enter_context(other.lock("run"))
        (working.enter_context(other.publishing()) / "hits.tsv").write_text("theirs")
        with pytest.raises(tf.InputError, match="has lost"):
            saving.close()
    assert (out / "hits.tsv").read_text() == "theirs"


def test_extra_draws_are_not_saved_without_the_lease(out, monkeypatch):
    lack_locks(monkeypatch, errno.ENOSYS)
    folder = Folder(out)
    with folder.lock("run"):
        (out / WORK / "run.lease").unlink()
        with pytest.raises(tf.InputError, match="has lost"):
            Workspace(folder).save_task_result(
                SimpleNamespace(fingerprint="run"), "key", np.zeros(1)
            )
    assert not list(out.rglob("task-*"))


def test_a_lock_that_fails_otherwise_is_named(out, monkeypatch):
    lack_locks(monkeypatch, errno.EIO)
    with pytest.raises(tf.InputError, match=r"Cannot write to .*plan\.lock"):
        mine(table()[list("abc")], out=out)


def test_the_lock_of_another_process_is_named(out):
    with Folder(out).lock("run"), pytest.raises(tf.InputError, match=r"it holds .*run\.lock"):
        mine(table()[list("abc")], out=out)
