"""--shard and merge."""

import shutil
from contextlib import ExitStack
from functools import partial

import pytest

import trim_fast as tf
from run_tools import (
    CHUNKS,
    COMMANDS,
    VARIANTS,
    arguments,
    assert_same_folder,
    chunk_files,
    command,
    contents,
    counting_chunks,
    exit_code,
    interrupt,
    pause_before_chunk,
    refused,
    started,
    succeed,
    table,
    wait_until,
)
from trim_fast._results.folder import DATA, PLAN, WORK, Folder


def merge(*words):
    return ["merge", *words, "--no-report"]


@pytest.fixture
def shard(data_file, out):
    """Gives the command of a shard."""
    return lambda part, out=out, **options: arguments(data_file, out, shard=part, **options)


@pytest.mark.slow
@pytest.mark.parametrize("variant", VARIANTS)
def test_shards_at_once_in_one_folder_merge_to_the_local_run(variant, shard, out, uninterrupted):
    with ExitStack() as stack:
        commands = [shard(f"{i}/3", **VARIANTS[variant]) for i in (3, 1, 2)]
        processes = [stack.enter_context(started(words)) for words in commands]
        assert [exit_code(process) for process in processes] == [0, 0, 0]
    with pytest.raises(tf.InputError, match="trim-fast merge"):
        tf.load(out)
    succeed(*merge(out))
    assert_same_folder(out, uninterrupted(variant))


def test_shards_in_their_own_folders_merge_and_stay(shard, out, tmp_path, uninterrupted):
    folders = [tmp_path / "two", tmp_path / "one"]
    with counting_chunks() as computed:
        succeed(*shard("2/2", folders[0]))
        succeed(*shard("1/2", folders[1]))
    assert len(computed) == len(set(computed)) == CHUNKS
    before = [contents(folder) for folder in folders]
    assert "--out" in refused(*merge(*folders))
    succeed(*merge(*folders, "--out", out))
    assert_same_folder(out, uninterrupted())
    assert [contents(folder) for folder in folders] == before
    assert "already holds" in refused(*merge(*folders, "--out", out))
    succeed(*merge(*folders, "--out", folders[0]))
    assert_same_folder(folders[0], uninterrupted())


def test_merge_needs_no_input_file_and_allows_shards_without_work(tmp_path, out):
    data = tmp_path / "data.tsv"
    table()[list("abc")].to_csv(data, sep="\t", index=False)
    succeed(*arguments(data, tmp_path / "local"))
    for index in (1, 2, 3):
        succeed(*arguments(data, out, shard=f"{index}/3"))
    data.unlink()
    succeed(*merge(out))
    assert_same_folder(out, tmp_path / "local")


def test_merge_names_missing_and_unfinished_shards(shard, out, uninterrupted):
    succeed(*shard("1/4"))
    succeed(*shard("3/4"))
    interrupt(shard("4/4"), after=2)
    assert "Missing or unfinished: shards 2/4, 4/4" in refused(*merge(out))
    succeed(*shard("2/4"))
    assert "Missing or unfinished: shard 4/4" in refused(*merge(out))
    assert "Resuming: 2 of 3" in succeed(*shard("4/4")).err
    succeed(*merge(out))
    assert_same_folder(out, uninterrupted())


@pytest.mark.parametrize(
    ("part", "options", "difference"),
    [("2/15", {"seed": 1}, "seed 1 (not 0)"), ("2/14", {}, "shards 14 (not 15)")],
)
def test_mismatched_shards_are_named(part, options, difference, shard, out, tmp_path):
    other = tmp_path / "other"
    succeed(*shard("1/15"))
    assert "holds an unfinished run with" in refused(*shard(part, **options))
    succeed(*shard(part, other, **options))
    message = refused(*merge(out, other, "--out", tmp_path / "merged"))
    assert f"in {other} belong to another run than those in {out}: {difference}" in message


def test_merge_refuses_folders_without_shards(data_file, out):
    assert f"{out} is not a folder" in refused(*merge(out))
    assert not out.exists()
    interrupt(arguments(data_file, out), after=1)
    assert f"{out} holds no shards" in refused(*merge(out))


def test_the_remedy_that_merge_names_for_damage_works(shard, out, uninterrupted):
    succeed(*shard("1/2"))
    succeed(*shard("2/2"))
    plan = (out / WORK / PLAN).read_text()
    for path, text, message, recomputed in [
        (chunk_files(out)[3], "", "Damaged chunks in shard 2/2", 1),
        (out / WORK / DATA, "", "is damaged. Repeat any one shard's command", 0),
        (out / WORK / PLAN, plan.replace('"notes": ["', '"notes": ["?'), f"{PLAN} is damaged", 0),
    ]:
        path.write_text(text)
        assert message in refused(*merge(out))
        with counting_chunks() as computed:
            succeed(*shard("2/2"))
        assert len(computed) == recomputed
    succeed(*merge(out))
    assert_same_folder(out, uninterrupted())


def test_the_data_of_a_run_that_left_no_plan_is_replaced(shard, out, tmp_path, uninterrupted):
    table(1).to_csv(tmp_path / "other.tsv", sep="\t", index=False)
    succeed(*arguments(tmp_path / "other.tsv", out, shard="1/15"))
    (out / WORK / PLAN).unlink()
    succeed(*shard("1/1"))
    succeed(*merge(out))
    assert_same_folder(out, uninterrupted())


@pytest.mark.slow
def test_a_running_shard_excludes_only_itself(shard, out, tmp_path):
    reached = tmp_path / "go"
    with started(shard("1/5"), partial(pause_before_chunk, 1, reached)):
        wait_until(reached.exists)
        assert "Another process is already working" in refused(*shard("1/5"))
        assert "Another process" in refused(*shard("2/5", seed=1, overwrite=True))
        succeed(*shard("2/5"))
        assert "shards 1/5, 3/5, 4/5, 5/5" in refused(*merge(out))


def _announce_locks(reached):
    lock = Folder.lock

    def announced(folder, job, **options):
        if job == "plan":
            reached.touch()
        return lock(folder, job, **options)

    Folder.lock = announced


@pytest.mark.slow
def test_a_job_array_may_overwrite_an_unfinished_run(shard, out, tmp_path, uninterrupted):
    interrupt(shard("1/2", seed=1))
    with ExitStack() as stack:
        processes = []
        with Folder(out).lock("plan"):  # lines the shards up
            for index in (1, 2):
                reached, words = tmp_path / str(index), shard(f"{index}/2", overwrite=True)
                prepare = partial(_announce_locks, reached)
                processes.append(stack.enter_context(started(words, prepare)))
                wait_until(reached.exists)
        assert [exit_code(process) for process in processes] == [0, 0]
    succeed(*merge(out))
    assert_same_folder(out, uninterrupted())


def test_shards_over_a_result_name_the_merge_that_replaces_it(shard, out, uninterrupted):
    shutil.copytree(uninterrupted("significant"), out)
    assert succeed(*shard("1/1", overwrite=True)).err.strip().endswith("--overwrite")
    assert "already holds" in refused(*merge(out))
    succeed(*merge(out, "--overwrite"))
    assert_same_folder(out, uninterrupted())
    assert "merged already" in refused(*merge(out))


def test_an_interrupted_merge_can_be_repeated(shard, out, tmp_path, monkeypatch, uninterrupted):
    def pressing_ctrl_c(*_, **__):
        raise KeyboardInterrupt

    succeed(*shard("1/1"))
    for target in (tmp_path / "merged", out):
        with monkeypatch.context() as patch:
            patch.setattr(COMMANDS, "close_run", pressing_ctrl_c)
            assert command(*merge(out, "--out", target)).code == 130
        succeed(*merge(out, "--out", target))
        assert_same_folder(target, uninterrupted())


@pytest.mark.parametrize("part", ["0/4", "5/4", "1", "a/b", "1/0", "1/2/3"])
def test_a_malformed_shard(part, shard, out):
    assert "--shard must be I/N with I from 1 to N" in refused(*shard(part))
    assert not out.exists()
