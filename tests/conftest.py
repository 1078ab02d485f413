import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    """The folder of published data sets that docs/contributing.md describes."""
    folder = os.environ.get("TRIM_FAST_DATA")
    if not folder:
        pytest.skip("set TRIM_FAST_DATA to the folder of published data sets")
    return Path(folder).resolve()
