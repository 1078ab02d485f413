"""Puts new files in the place of old ones: all of them, or, whatever fails, none."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from trim_fast._base.errors import InputError
from trim_fast._base.files import remove, replacing


class Exchange:
    """The old files are set aside, not deleted, until the last new one has left ``staged``.

    A journal lists the moves, so that another process can undo them if this one is killed.
    """

    def __init__(self, folder: Path, work: Path) -> None:
        self._folder, self._work = folder, work
        self.staged, self._aside, self._journal = work / "staged", work / "aside", work / "moves"

    @property
    def is_halfway(self) -> bool:
        try:
            return self._journal.exists() and any(self.staged.iterdir())
        except FileNotFoundError:
            return False

    @contextmanager
    def staging(self, check_held: Callable[[], None]) -> Iterator[Path]:
        """``check_held`` raises if the files that would be cleared may be another process's."""
        check_held()
        self.clear()
        self.staged.mkdir()
        try:
            yield self.staged
        finally:
            with suppress(OSError, InputError):  # the next step will meet the same, and raise it
                check_held()
                self.clear()

    def carry_out(self, places: Sequence[Path]) -> None:
        """Empties the places in order, and fills those that have a staged file in reverse."""
        new = [place for place in places if (self.staged / place.name).exists()]
        for place in new:
            _flush(self.staged / place.name)
        lines = (f"{'+' if p in new else '-'}{p.relative_to(self._folder)}\n" for p in places)
        with replacing(self._journal) as journal:
            journal.write_text("".join(lines), encoding="utf-8")
            _flush(journal)  # one that a power cut left empty would undo nothing
        self._aside.mkdir()
        for place in places:
            if os.path.lexists(place):
                _move(place, self._aside / place.name, place)
        for place in reversed(new):
            _move(self.staged / place.name, place, place)

    def undo(self) -> None:
        """If an exchange is halfway. Can itself be stopped at any step, and repeated."""
        if not self.is_halfway:
            return
        lines = self._journal.read_text(encoding="utf-8").splitlines()
        places = {self._folder / line[1:]: line[0] == "+" for line in lines}
        linked = self.staged.is_symlink() or self._aside.is_symlink()
        if linked or any(place.parent not in (self._folder, self._work) for place in places):
            raise OSError(f"{self._journal} is damaged. The earlier files are in {self._aside}.")
        for place, is_new in places.items():
            if is_new and not (self.staged / place.name).exists() and place.exists():
                _move(place, self.staged / place.name, place)
        for place in reversed(places):
            if os.path.lexists(self._aside / place.name):
                _move(self._aside / place.name, place, place)
        self._journal.unlink()

    def clear(self) -> None:
        self.undo()
        for path in (self._journal, self._aside, self.staged):
            remove(path)


def _flush(path: Path) -> None:
    with path.open("rb+") as stream:
        os.fsync(stream.fileno())


def _move(source: Path, target: Path, place: Path) -> None:
    try:
        source.replace(target)
    except PermissionError as error:
        raise PermissionError(
            error.errno,
            f"Cannot replace {place}: {error.strerror}. Close the program that has it open, and "
            "try again; the earlier result and finished work are kept.",
        ) from None
