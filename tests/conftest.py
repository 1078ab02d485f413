import os
from pathlib import Path

import pytest

# Before OpenMP loads: idle threads that spin would take the cores from the other test processes.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

from trim_fast import _core


@pytest.fixture(scope="session")
def real_data():
    """The folder of published data sets that docs/contributing.md describes."""
    folder = os.environ.get("TRIM_FAST_DATA")
    if not folder:
        pytest.skip("set TRIM_FAST_DATA to the folder of published data sets")
    return Path(folder).resolve()


@pytest.fixture(params=_core.available_kernels())
def each_kernel(request):
    """Runs a test once with each set of vector kernels that this processor has."""
    before = _core.kernel()
    _core.use_kernel(request.param)
    yield request.param
    _core.use_kernel(before)
