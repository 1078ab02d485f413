"""What the user sees while a run is under way."""

import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TYPE_CHECKING

from trim_fast._base.text import printable
from trim_fast._methods.interface import Report
from trim_fast._results.folder import Folder
from trim_fast._run.plan import Plan

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

_LONG_SECONDS = 20
_LARGE_BYTES = 1e8
_SAVING_SECONDS = 3e-5  # of a hit
_REFRESH_SECONDS = 0.5


def _duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} seconds"


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{max(1, count / 1e6):,.0f} MB"


class Progress:
    """Messages and a bar on standard error, unless quiet."""

    def __init__(self, quiet: bool) -> None:
        from rich.console import Console

        self._console = Console(
            stderr=True, quiet=quiet, markup=False, highlight=False, emoji=False
        )

    def say(self, message: str) -> None:
        self._console.print(printable(message), soft_wrap=True)

    def estimate(self, plan: Plan, share: float, threads: int, folder: Folder | None) -> None:
        """Says what a long run will need, for the share of its chunks that is left to do."""
        if self._console.quiet or plan.is_brief(share):
            return
        seconds, space = plan.thread_seconds() * share / threads, plan.disk_bytes() * share
        if seconds >= _LONG_SECONDS:
            stored = "all" if plan.study.settings.keep == "all" else "only the significant ones"
            self.say(
                f"Testing {plan.study.test_count * share:,.0f} triples and storing {stored}: "
                f"about {_duration(seconds)} and {_size(space)} of "
                f"{'memory' if folder is None else 'disk'}, more if many are significant."
            )
        self._check_room(plan, space, folder)

    def estimate_rest(
        self,
        plan: Plan,
        folder: Folder | None,
        significant: int,
        forecast: Callable[[], tuple[int, float]],
    ) -> None:
        """The first estimate cannot know how many triples will be significant."""
        if self._console.quiet:
            return
        hits, seconds = forecast()
        space = plan.result_bytes(significant, hits)
        if folder is not None:
            seconds += hits * _SAVING_SECONDS
        if seconds >= _LONG_SECONDS / 2 or space > max(2 * plan.disk_bytes(), _LARGE_BYTES):
            self.say(
                f"{significant:,} triples are significant. Checking them takes about "
                f"{_duration(max(seconds, 2))} more, and the result about {_size(space)} of "
                f"{'memory' if folder is None else 'disk'}."
            )
        self._check_room(plan, space, folder)

    def _check_room(self, plan: Plan, space: float, folder: Folder | None) -> None:
        if folder is not None and (free := shutil.disk_usage(folder.path).free) < space:
            advice = "; --keep significant needs less" * (plan.study.settings.keep == "all")
            self.say(
                f"Warning: the run needs about {_size(space)}, and only {_size(free)} are free in "
                f"{folder.path}{advice}."
            )

    @property
    def _in_terminal(self) -> bool:
        return self._console.is_terminal and not (self._console.quiet or self._console.is_jupyter)

    @property
    def _in_notebook(self) -> bool:
        return self._console.is_jupyter and not self._console.quiet

    def status(self, message: str) -> AbstractContextManager[object]:
        if self._in_notebook:
            from rich.text import Text

            return _notebook_display(Text(message))
        return self._console.status(message) if self._in_terminal else nullcontext()

    @contextmanager
    def bar(self, plan: Plan, numbers: Sequence[int]) -> Iterator[Callable[[int], None]]:
        """Yields a function to call with the number of each finished chunk."""
        with self._shown_bar("Mining", sum(plan.block(number).size for number in numbers)) as bar:
            yield lambda number: bar.advance(bar.task_ids[0], plan.block(number).size)

    @contextmanager
    def steps(self, doing: str) -> Iterator[Report]:
        """A bar for one step after another."""
        with self._shown_bar(doing, None) as bar:

            def report(step: str, done: int, total: int) -> None:
                words = f"{step} ({total:,} triples)"
                bar.update(bar.task_ids[0], description=words, completed=done, total=total)

            yield report

    @contextmanager
    def _shown_bar(self, doing: str, total: int | None) -> Iterator["Bar"]:
        from rich import progress

        columns = (
            *("{task.description}", progress.BarColumn(), progress.TaskProgressColumn()),
            *(progress.TimeElapsedColumn(), "spent,", progress.TimeRemainingColumn(), "left"),
        )
        bar = progress.Progress(
            *columns,
            console=self._console,
            transient=True,
            refresh_per_second=1 / _REFRESH_SECONDS,
            speed_estimate_period=600,
            disable=not self._in_terminal,
        )
        bar.advance(bar.add_task(doing, total=total), 0)
        # Older versions of Rich end even a disabled bar with an empty line.
        shown: AbstractContextManager[object] = bar if self._in_terminal else nullcontext()
        with _notebook_display(bar) if self._in_notebook else shown:
            yield bar


@contextmanager
def _notebook_display(shown: object) -> Iterator[None]:
    """Keeps an output up to date, and blanks it at the end. Rich's own way needs ipywidgets."""
    from IPython.display import display

    handle, ended = display(shown, display_id=True), threading.Event()

    def refresh() -> None:
        while not ended.wait(_REFRESH_SECONDS):
            handle.update(shown)

    thread = threading.Thread(target=refresh, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
        handle.update({"text/plain": "", "text/html": ""}, raw=True)
