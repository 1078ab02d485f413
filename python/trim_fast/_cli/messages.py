"""What the commands print."""

import sys
from collections.abc import Collection, Iterable

from trim_fast._api.driver import Driver
from trim_fast._base.runtime import describe_runtime
from trim_fast._base.text import printable
from trim_fast._results.folder import REPORT, TRIPLES
from trim_fast._results.graph import graphml_note
from trim_fast._results.result import Store
from trim_fast._results.summary import summary


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"Warning: {printable(message)}", file=sys.stderr)


def close_run(store: Store, driver: Driver) -> None:
    """Prints the closing summary of a saved result."""
    runner, folder = driver.runner, driver.folder
    if not driver.request.running.quiet:
        print(summary(store.record, store.hits(), notes=True))
        how = describe_runtime(runner.threads) if runner.client is None else "Dask"
        print(printable(f"Computed with {how}."))
        print(printable(f"Saved in {folder.path}: {', '.join(folder.result_files())}"))
        counts = store.record["counts"]
        if note := graphml_note(counts["hits"]):
            print(note)
        if counts["stored"] and not counts["hits"]:
            where = _strongest_in(folder.result_files(), counts["stored"])
            print(f"The strongest triples are in {where}.")


def _strongest_in(files: Collection[str], stored: int) -> str:
    """The file that has them, after a run without a hit."""
    if REPORT not in files:
        return TRIPLES
    from trim_fast._report.figures import MOST_SCANNED  # slow, unless a report was made

    return REPORT if stored <= MOST_SCANNED else TRIPLES
