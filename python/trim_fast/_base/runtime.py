"""The machine side of a computation: threads and vector kernels."""

import os

from trim_fast import _core
from trim_fast._base.errors import InputError, whole_number

__version__ = "0.3.0"

if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_core.release_threads)


def build_info() -> dict[str, object]:
    """The version, the vector kernel in use and those available, and the default threads.

    Returns
    -------
    dict
        With the keys version, kernel, kernels, openmp and threads.
    """
    try:
        kernel = _core.kernel()
    except ValueError as error:
        raise InputError(str(error)) from None
    return {
        "version": __version__,
        "kernel": kernel,
        "kernels": _core.available_kernels(),
        "openmp": _core.has_openmp(),
        "threads": _core.default_threads(),
    }


def thread_count(threads: int | None) -> int:
    """How many threads will really run."""
    build_info()
    wanted = (
        _core.default_threads() if threads is None else whole_number("threads", threads, 1, 1024)
    )
    return wanted if _core.has_openmp() else 1


def describe_runtime(threads: int) -> str:
    """For example ``avx2 kernels on 2 threads``."""
    how = f"{build_info()['kernel']} kernels on {threads} thread{'s' * (threads > 1)}"
    return how if _core.has_openmp() else f"{how} (built without OpenMP)"
