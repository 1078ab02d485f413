"""Pickles an object into pieces of bounded size, with no second copy of the whole in memory."""

import io
import pickle
from collections.abc import Callable
from typing import Any

PIECE_BYTES = 64 << 20  # Dask's messages cannot hold 4 GiB in one piece


class _Sink(io.RawIOBase):
    def __init__(self, put: Callable[[int, bytes], object]) -> None:
        self._put, self.count = put, 0

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        piece = bytes(memoryview(data).cast("B")[:PIECE_BYTES])
        self._put(self.count, piece)
        self.count += 1
        return len(piece)


class _Source(io.RawIOBase):
    def __init__(self, get: Callable[[int], bytes], count: int) -> None:
        self._pieces, self._current = map(get, range(count)), io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if filled := self._current.readinto(buffer):
            return filled
        self._current = io.BytesIO(next(self._pieces, b""))
        return self._current.readinto(buffer)


def dump(value: object, put: Callable[[int, bytes], object]) -> int:
    """Calls ``put`` with each piece's number and bytes, and returns how many there are."""
    sink = _Sink(put)
    with io.BufferedWriter(sink, PIECE_BYTES) as stream:
        pickle.dump(value, stream, protocol=5)
    return sink.count


def load(get: Callable[[int], bytes], count: int) -> Any:
    with io.BufferedReader(_Source(get, count)) as stream:
        return pickle.load(stream)
