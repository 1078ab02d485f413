"""Locks between processes: the system's, and a lease where the file system has none."""

import errno
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from filelock import SoftFileLease

LOCK, LEASE = ".lock", ".lease"
LEASE_SECONDS = 30.0  # filelock refuses contenders that disagree on this, so it must not change
_ENOTSUPP = 524  # Linux's own number, which has no name outside the kernel; Cray's DVS gives it
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, _ENOTSUPP)


class TakenError(Exception):
    """Its argument is the file by which another process holds a lock."""


def _lease(path: Path) -> "SoftFileLease":
    """A file that its holder keeps touching, and that others may take once it has lain still."""
    from filelock import SoftFileLease

    return SoftFileLease(path, lease_duration=LEASE_SECONDS)


@contextmanager
def holding(path: Path, wait: bool) -> Iterator["SoftFileLease | None"]:
    """Yields the lease, if it took one. The system's lock ends with its process."""
    from filelock import FileLock, Timeout

    leased = path.with_suffix(LEASE)
    with ExitStack() as held:
        try:
            try:
                # filelock's own fallback is a marker that it never breaks for another machine.
                held.enter_context(FileLock(path, -1 if wait else 0, fallback_to_soft=False))
                lease = _lease(leased) if leased.exists() else None  # of a machine without locks
            except OSError as error:
                if error.errno not in _NO_LOCKS:
                    raise
                lease = _lease(leased)
            if lease is not None:
                held.enter_context(lease.acquire(-1 if wait else _patience()))
        except Timeout as error:
            raise TakenError(error.lock_file) from None
        yield lease


def is_lost(lease: "SoftFileLease") -> bool:
    """Reads the file, as the lease by itself notices only after two more heartbeats."""
    try:
        replaced = str(lease.token).encode() not in Path(lease.lock_file).read_bytes()
    except OSError as error:  # the heartbeat judges a failure that may pass
        replaced = isinstance(error, FileNotFoundError)
    return replaced or lease.compromise is not None


def outwait(paths: Iterable[Path]) -> None:
    """Removes the leases of dead processes. It watches them together, as each takes a while."""
    from filelock import Timeout

    leases, deadline = [_lease(path) for path in paths], time.monotonic() + _patience()
    while leases:
        last_try = time.monotonic() > deadline
        for lease in leases.copy():
            try:
                with lease.acquire(blocking=False):
                    leases.remove(lease)
            except Timeout:
                if last_try:
                    raise TakenError(lease.lock_file) from None
        time.sleep(LEASE_SECONDS / 60 if leases else 0)


def _patience() -> float:
    return 1.5 * LEASE_SECONDS
