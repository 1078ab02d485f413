"""trim-fast mine and trim-fast merge."""

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from trim_fast._base.errors import InputError, import_extra
from trim_fast._base.runtime import thread_count
from trim_fast._base.text import command_line
from trim_fast._cli import options as o
from trim_fast._cli.messages import close_run, warn
from trim_fast._options.settings import Settings, from_arguments
from trim_fast._results.folder import Folder
from trim_fast._results.result import Result
from trim_fast._run.progress import Progress
from trim_fast._run.runner import Runner
from trim_fast._study import Sources, prepare

_CONNECT_SECONDS = 15


def _file(text: str) -> Any:
    return o.flag(o.WHICH, text, metavar="FILE")


def mine(
    data: o.Data,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the results.")],
    edges: Annotated[Path | None, _file("The network; all pairs without it.")] = None,
    spanning_tree: Annotated[
        bool, o.flag(o.WHICH, "Keep only the maximum spanning tree.", "--spanning-tree")
    ] = Settings.spanning_tree,
    min_distance: Annotated[
        int, o.flag(o.WHICH, "Least steps from Z to both X and Y.", metavar="D")
    ] = Settings.min_distance,
    focus: Annotated[Path | None, _file("Keep only edges among these names.")] = None,
    regulators: Annotated[Path | None, _file("Try only these names as Z.")] = None,
    triples: Annotated[Path | None, _file("Test just these: a table with columns x, y, z.")] = None,
    drop_outliers: Annotated[
        int, o.flag(o.WHICH, "Leave out the N variables with the worst outliers.", metavar="N")
    ] = Settings.drop_outliers,
    exclude: Annotated[Path | None, _file("Leave out these names.")] = None,
    bins: o.Bins = "auto",
    k: o.K = Settings.k,
    estimator: o.Estimator = Settings.estimator,
    statistic: o.Statistic = Settings.statistic,
    null: o.Null = Settings.null,
    n_null: o.NNull = Settings.n_null,
    seed: o.Seed = Settings.seed,
    splits: o.Splits = Settings.splits,
    p_max: o.PMax = Settings.p_max,
    top: Annotated[int, o.flag(o.HITS, "The most hits on one edge.")] = Settings.top,
    min_s: o.MinS = Settings.min_s,
    fdr: Annotated[
        float | None, o.flag(o.HITS, "The largest q-value of a hit.", metavar="Q")
    ] = Settings.fdr,
    threads: o.Threads = None,
    keep: Annotated[
        str, o.flag(o.RUNNING, "Which triples are stored.", metavar="auto|all|significant")
    ] = Settings.keep,
    scheduler: Annotated[
        str | None, o.flag(o.RUNNING, "Compute on this Dask scheduler.", metavar="ADDRESS")
    ] = None,
    shard: Annotated[
        str | None, o.flag(o.RUNNING, "Compute part I of N, from 1, for merge.", metavar="I/N")
    ] = None,
    overwrite: o.Overwrite = False,
    no_report: o.NoReport = False,
    quiet: o.Quiet = False,
    samples_in: o.SamplesIn = None,
    duplicates: o.Duplicates = "error",
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    header: o.Header = None,
    labels: o.Labels = None,
    edge_columns: Annotated[
        str | None,
        o.flag(o.READING, "The network's ends and weight, by name or number.", metavar="A,B,W"),
    ] = None,
    min_weight: Annotated[float | None, o.flag(o.READING, "Drop lighter edges.")] = None,
    edge_header: Annotated[
        bool | None,
        o.flag(o.READING, "Whether the network has a header.", "--edge-header/--no-edge-header"),
    ] = None,
) -> None:
    """Test candidate triples, and save the hits and a report."""
    arguments = o.parsed(locals())
    settings, sources = from_arguments(Settings, arguments), Sources.from_arguments(arguments)
    part = None if shard is None else _parse_shard(shard)
    running, folder = thread_count(threads), Folder(out)
    folder.check_usable(overwrite)

    with _connected(scheduler) as client:
        study = prepare(sources, settings)
        warn(study.warnings)
        runner = Runner(running, Progress(quiet), client)

        def finish(result: Result) -> None:
            warn(result.warnings[len(study.warnings) :])
            close_run(result, folder, runner, report=not no_report, quiet=quiet)

        with _resumable(folder):
            if part is None:
                runner.in_folder(study, folder, overwrite, finish)
            else:
                runner.shard(study, folder, overwrite, *part)
                merging = command_line(["merge", out, *["--overwrite"] * overwrite])
                runner.progress.say(
                    f"Shard {shard} is done. If the others have folders of their own, name those "
                    f"too, and add --out. When all are done, run: {merging}"
                )


def merge(
    folders: Annotated[
        list[Path], Argument(metavar="DIR...", help="The --out folders of the shards.")
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for the results; DIR if there is one.")
    ] = None,
    threads: o.Threads = None,
    overwrite: o.Overwrite = False,
    no_report: o.NoReport = False,
    quiet: o.Quiet = False,
) -> None:
    """Join the shards of a run, with q-values over the whole."""
    if out is None and len(folders) > 1:
        raise InputError("The shards are in several folders. Name one for the result with --out.")
    folder, runner = Folder(out or folders[0]), Runner(thread_count(threads), Progress(quiet))

    def finish(result: Result) -> None:
        warn(result.warnings)
        close_run(result, folder, runner, report=not no_report, quiet=quiet)

    with _resumable(folder):
        runner.merge([Folder(path) for path in folders], folder, overwrite, finish)


def _parse_shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,6})/(\d{1,6})", text.strip())
    if match is None or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"--shard must be I/N with I from 1 to N, such as 1/8, not {text!r}.")
    return int(match[1]), int(match[2])


@contextmanager
def _connected(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    distributed = import_extra("distributed", "dask", "--scheduler")
    # It would log a lost scheduler with a traceback, before our own message says the same.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with 'dask scheduler', "
            "and give the address that it prints."
        ) from None
    with client:
        yield client


@contextmanager
def _resumable(folder: Folder) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, OSError, MemoryError):
        if folder.has_unfinished_run or folder.publisher:
            print(
                "Stopped. The same command continues from the last finished chunk.", file=sys.stderr
            )
        raise
