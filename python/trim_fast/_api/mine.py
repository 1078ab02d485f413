"""The public entry point for a whole run."""

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal

from trim_fast._base.errors import emit, import_extra
from trim_fast._base.runtime import thread_count
from trim_fast._options.settings import Estimator, Keep, Null, Settings, Statistic, from_arguments
from trim_fast._results.folder import Folder
from trim_fast._results.result import Result
from trim_fast._run.progress import Progress
from trim_fast._run.runner import Runner
from trim_fast._study import Sources, prepare

if TYPE_CHECKING:
    from distributed import Client

Names = str | os.PathLike[str] | Iterable[object]


def mine(
    data: Any,
    edges: Any = None,
    *,
    spanning_tree: bool = Settings.spanning_tree,
    min_distance: int = Settings.min_distance,
    focus: Names | None = None,
    regulators: Names | None = None,
    triples: Any = None,
    drop_outliers: int = Settings.drop_outliers,
    exclude: Names | None = None,
    bins: int | Literal["auto"] = Settings.bins,
    k: int = Settings.k,
    estimator: Estimator = Settings.estimator,
    statistic: Statistic = Settings.statistic,
    null: Null = Settings.null,
    n_null: int = Settings.n_null,
    seed: int = Settings.seed,
    splits: int = Settings.splits,
    p_max: float | None = Settings.p_max,
    top: int = Settings.top,
    min_s: float = Settings.min_s,
    fdr: float | None = Settings.fdr,
    keep: Keep = Settings.keep,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    report: bool = True,
    threads: int | None = None,
    client: "Client | None" = None,
    quiet: bool = False,
    samples_in: Literal["rows", "columns"] | None = None,
    duplicates: Literal["error", "first", "mean", "sum", "rename"] = "error",
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    header: bool | None = None,
    labels: bool | None = None,
    edge_columns: Sequence[str] | None = None,
    min_weight: float | None = None,
    edge_header: bool | None = None,
) -> Result:
    """Find the variables Z that change how strongly the ends of an edge depend on each other.

    ``data`` is a table of samples x variables or the path of one. ``edges`` is a network or the
    path of one; without it, all pairs are edges. With ``out``, results stream to that folder, and
    the same call continues an interrupted run. The options are the flags of ``trim-fast mine``,
    which docs/settings.md and docs/inputs.md explain.
    """
    arguments = dict(locals())
    settings = from_arguments(Settings, arguments)
    sources = Sources.from_arguments(arguments)
    if client is not None:
        import_extra("distributed", "dask", "client=")
        from trim_fast._run.cluster import check_client

        check_client(client)
    runner = Runner(thread_count(threads), Progress(quiet), client)
    folder = None if out is None else Folder(out)
    if folder is not None:
        folder.check_usable(overwrite)

    study = prepare(sources, settings)
    emit(study.warnings)
    failures: list[str] = []
    if folder is None:
        result = runner.in_memory(study)
    else:

        def finish(result: Result) -> None:
            if report:
                failures.extend(result._write_report(folder.path))

        result = runner.in_folder(study, folder, overwrite, finish)._load_if_small()
    emit([*result.warnings[len(study.warnings) :], *failures])
    return result
