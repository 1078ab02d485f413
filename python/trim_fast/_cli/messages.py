"""What the commands print."""

import sys
from collections.abc import Iterable

from trim_fast._base.runtime import describe_runtime
from trim_fast._base.text import printable
from trim_fast._model import TriadicNetwork
from trim_fast._results.folder import Folder
from trim_fast._results.result import Result
from trim_fast._results.summary import summary
from trim_fast._run.runner import Runner


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"Warning: {printable(message)}", file=sys.stderr)


def close_run(
    result: Result,
    folder: Folder,
    runner: Runner,
    *,
    report: bool,
    quiet: bool,
    planted: TriadicNetwork | None = None,
) -> None:
    """Writes the report of a saved result, and prints the closing summary."""
    if report:
        with runner.progress.status("Drawing the report"):
            failures = result._write_report(folder.path, planted)
        warn(failures)
    if not quiet:
        print(summary(result._record, result.hits, notes=True))
        how = describe_runtime(runner.threads) if runner.client is None else "Dask"
        print(printable(f"Computed with {how}."))
        print(printable(f"Saved in {folder.path}: {', '.join(folder.result_files())}"))
