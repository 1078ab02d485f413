"""Where the tasks of a run are computed: this process, or in a subclass, a cluster."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from trim_fast._methods.interface import Outcome, Task
from trim_fast._study import Study

Key = TypeVar("Key")


class Pool:
    def __init__(self, study: Study, threads: int) -> None:
        self.study, self._threads = study, threads

    def threads(self) -> int:
        """All that it has at present."""
        return self._threads

    def run(self, tasks: Iterable[tuple[Key, Task[Outcome]]]) -> Iterator[tuple[Key, Outcome]]:
        """Yields the outcomes as they finish."""
        for key, task in tasks:
            yield key, task(self.study, self._threads)

    def close(self) -> None:
        """Ends what is still running."""
