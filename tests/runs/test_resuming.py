"""However a run is stopped, the same command finishes it, with the same result."""

import errno
import itertools
import os
import shutil
import signal
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import trim_fast as tf
from run_tools import (
    CHUNKS,
    PROCESSES,
    VARIANTS,
    arguments,
    assert_same_folder,
    chunk_files,
    command,
    contents,
    counting_chunks,
    exit_code,
    interrupt,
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
from trim_fast import _core
from trim_fast._results.folder import PLAN, WORK
from trim_fast._run import plan, workspace


def _is_finished(out):
    try:
        tf.load(out)
    except tf.InputError:
        assert not (out / "run.json").exists()
        return False
    return True


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.slow
def test_a_run_killed_at_random_moments(variant, data_file, out, uninterrupted):
    words, rng = arguments(data_file, out, **VARIANTS[variant]), np.random.default_rng(0)
    for chunks in sorted(rng.choice(np.arange(1, CHUNKS), 4, replace=False)):
        with started(words) as process:
            wait_until(lambda n=chunks: len(chunk_files(out)) >= n or not process.is_alive())
            time.sleep(rng.uniform(0, 0.01))
        if _is_finished(out):
            break
    if not _is_finished(out) or (out / WORK / "publisher").exists():
        succeed(*words)
    else:  # killed as it tidied up, if at all
        shutil.rmtree(out / WORK, ignore_errors=True)
    assert_same_folder(out, uninterrupted(variant))


def _die_at_file_operation(number):
    count = itertools.count()

    def deadly(operation):
        def call(path, *arguments, **options):
            if os.path.lexists(path) and path.suffix != ".lock" and next(count) == number:
                os._exit(9)
            return operation(path, *arguments, **options)

        return call

    plan.CHUNK_TRIPLES = 10**6
    Path.replace, Path.unlink = deadly(Path.replace), deadly(Path.unlink)


@pytest.mark.parametrize("replacing_a_result", [False, True])
@pytest.mark.slow
def test_a_run_killed_before_each_rename_and_removal(
    replacing_a_result, data_file, tmp_path, monkeypatch
):
    monkeypatch.setattr(plan, "CHUNK_TRIPLES", 10**6)
    triples = tmp_path / "triples.tsv"
    triples.write_text("x\ty\tz\nb\tc\ta\ng\th\ti\n")
    succeed(*arguments(data_file, tmp_path / "new", triples=triples))
    old, new = mine(table(1)[list("abc")]), tf.load(tmp_path / "new")
    for number in itertools.count():
        out = tmp_path / str(number)
        words = arguments(data_file, out, triples=triples)
        if replacing_a_result:
            old.save(out, report=False)
            words.append("--overwrite")
        with started(words, partial(_die_at_file_operation, number)) as process:
            if exit_code(process) == 0:
                break
        if (out / "run.json").exists():
            found = _loaded_quietly(out)
            assert found.triples.equals(new.triples) or found.triples.equals(old.triples)
        succeed(*words)
        assert_same_folder(out, tmp_path / "new")
    assert number >= 8


def _loaded_quietly(out):
    with warnings.catch_warnings(action="ignore", category=tf.InputWarning):
        return tf.load(out)


def test_a_run_stopped_in_its_report_has_its_result_and_continues(monkeypatch, out):
    def pressing_ctrl_c(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(tf.Result, "_write_report", pressing_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        mine(table(), out=out, report=True)
    assert tf.load(out).counts["tested"] == 360
    with pytest.raises(tf.InputError, match="already holds"):
        mine(table(), out=out, seed=1)
    with pytest.raises(tf.InputError, match="already holds"):
        tf.load(out).save(out)

    reports = []
    monkeypatch.setattr(
        tf.Result, "_write_report", lambda _, folder, planted: reports.append(folder) or []
    )
    with counting_chunks() as computed:
        mine(table(), out=out, report=True)
    assert (computed, reports) == ([], [out])
    assert WORK not in listing(out)


@pytest.mark.slow
@posix_only
def test_ctrl_c_stops_a_run_and_the_same_command_continues(data_file, out, uninterrupted, tmp_path):
    words, reached, errors = arguments(data_file, out), tmp_path / "go", PROCESSES.SimpleQueue()
    with started(words, partial(_listen, pause_before_chunk, 5, reached), errors) as process:
        wait_until(reached.exists)
        os.kill(process.pid, signal.SIGINT)
        assert exit_code(process) == 130
    assert "The same command continues" in errors.get()
    with counting_chunks() as computed:
        assert f"Resuming: 5 of {CHUNKS} chunks" in succeed(*words).err
    assert len(computed) == CHUNKS - 5
    assert_same_folder(out, uninterrupted())


def _listen(prepare, *arguments):
    """A process that a shell starts in the background ignores SIGINT."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    prepare(*arguments)


def _announce_the_scan(reached):
    scan = _core.scan

    def announced(*arguments):
        reached.touch()
        return scan(*arguments)

    _core.scan = announced


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_reaches_a_scan_that_would_take_hours(threads, data_file, out, tmp_path):
    triples, reached = tmp_path / "triples.tsv", tmp_path / "go"
    triples.write_text("x\ty\tz\nb\tc\ta\n")
    options = {"triples": triples, "n_null": 2 * 10**9, "threads": threads, "quiet": True}
    words = arguments(data_file, out, **options)
    with started(words, partial(_listen, _announce_the_scan, reached)) as process:
        wait_until(reached.exists)
        time.sleep(0.05)
        os.kill(process.pid, signal.SIGINT)
        assert exit_code(process) == 130


def _limit_file_size(size):
    import resource

    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize(("size", "chunks"), [(100, 0), (3000, 0), (15_000, CHUNKS)])
def test_a_limit_on_the_size_of_files(size, chunks, data_file, out, uninterrupted):
    words, errors = arguments(data_file, out), PROCESSES.SimpleQueue()
    with started(words, partial(_limit_file_size, size), errors) as process:
        assert exit_code(process) == 1
    assert f"Cannot write to {out}: {os.strerror(errno.EFBIG)}. Make room" in errors.get()
    assert len(chunk_files(out)) == chunks
    assert not _is_finished(out)
    succeed(*words)
    assert_same_folder(out, uninterrupted())


@pytest.mark.parametrize(
    ("owner", "name", "calls", "chunks"),
    [(np, "savez", 6, 6), (pq.ParquetWriter, "write_table", 0, CHUNKS), (os, "fsync", 1, CHUNKS)],
)
def test_a_full_disk(owner, name, calls, chunks, data_file, out, uninterrupted, monkeypatch):
    write, count = getattr(owner, name), itertools.count()

    def filling(*arguments, **options):
        if next(count) >= calls:
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(*arguments, **options)

    words = arguments(data_file, out)
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, filling)
        outcome = command(*words)
    assert outcome.code == 1
    assert f"Cannot write to {out}: No space left on device" in outcome.err
    assert "The same command continues" in outcome.err
    assert listing(out) == [WORK]
    assert f"Resuming: {chunks} of" in succeed(*words).err
    assert_same_folder(out, uninterrupted())


def test_changed_data_or_settings_are_refused_and_nothing_is_lost(data_file, out, tmp_path):
    interrupt(arguments(data_file, out))
    before = contents(out)
    changed, names = table(), tmp_path / "names.txt"
    changed.iloc[7, 3] += 1e-9
    changed.to_csv(tmp_path / "changed.tsv", sep="\t", index=False)
    names.write_text("a\nd\n")
    for words, difference in [
        (arguments(tmp_path / "changed.tsv", out), "other data"),
        (arguments(data_file, out, regulators=names), "other candidates"),
        (arguments(data_file, out, seed=1), "seed 0 (not 1)"),
        (arguments(data_file, out, keep="significant"), "keep all (not significant)"),
        (arguments(data_file, out, fdr=0.1), "fdr unset (not 0.1)"),
        (arguments(data_file, out, shard="1/2"), "shards unset (not 2)"),
    ]:
        message = refused(*words)
        assert f"{out} holds an unfinished run with {difference}" in message
        assert "--overwrite" in message
    assert contents(out) == before


def test_threads_and_the_place_of_the_data_may_change(data_file, out, tmp_path, uninterrupted):
    moved = tmp_path / "moved.tsv"
    moved.write_bytes(data_file.read_bytes())
    interrupt(arguments(moved, out, threads=2))
    assert "Resuming: 4 of" in succeed(*arguments(data_file, out)).err
    assert_same_folder(out, uninterrupted())


def test_overwrite_discards_another_unfinished_run_but_continues_the_same(
    data_file, out, uninterrupted
):
    interrupt(arguments(data_file, out, seed=1), after=9)
    words = arguments(data_file, out, overwrite=True)
    interrupt(words, after=2)
    assert len(chunk_files(out)) == 2
    assert "Resuming: 2 of" in succeed(*words).err
    assert_same_folder(out, uninterrupted())


def test_damaged_chunks_are_recomputed(data_file, out, tmp_path, uninterrupted):
    words = arguments(data_file, out)
    interrupt(words, after=8)
    interrupt(arguments(data_file, tmp_path / "other", seed=1), after=8)
    files = chunk_files(out)
    flipped = bytearray(files[0].read_bytes())
    flipped[len(flipped) // 2] ^= 1
    files[0].write_bytes(flipped)
    files[1].write_bytes(files[1].read_bytes()[:-30])
    files[2].write_bytes(b"")
    files[3].unlink()
    files[4].write_bytes(files[7].read_bytes())
    files[5].write_bytes(chunk_files(tmp_path / "other")[5].read_bytes())
    assert "Resuming: 2 of" in succeed(*words).err
    assert_same_folder(out, uninterrupted())


def test_no_flipped_bit_passes_for_saved_work(tmp_path):
    """A header that promises fewer values would end the reading before the checksum."""
    path, saved = tmp_path / "job.npz", {"result": np.arange(3000.0)}
    workspace._write_arrays(path, saved)
    whole = path.read_bytes()
    assert workspace._read_arrays(path)["result"].tolist() == saved["result"].tolist()
    for at in [*range(250), *range(len(whole) - 150, len(whole))]:
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        found = (workspace._read_arrays(path) or {}).get("result")
        assert found is None or np.array_equal(found, saved["result"]), at


@pytest.mark.parametrize("text", ["", "[]", '{"identity": {}}'])
def test_a_damaged_plan_costs_no_chunk(text, data_file, out, uninterrupted):
    words = arguments(data_file, out)
    interrupt(words)
    (out / WORK / PLAN).write_text(text)
    assert "Resuming: 4 of" in succeed(*words).err
    assert_same_folder(out, uninterrupted())


def test_an_unfinished_run_does_not_look_finished(data_file, out):
    interrupt(arguments(data_file, out), after=CHUNKS - 1)
    assert listing(out) == [WORK]
    with pytest.raises(tf.InputError, match=r"holds an unfinished run\. Repeat its command"):
        tf.load(out)
