"""Small files that declare huge tables are refused before the table is built."""

import gzip
import io
import tracemalloc

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse  # noqa: F401 (so that its import is not counted as a reader's memory)

from trim_fast import InputError, read_data, read_network
from trim_fast._readers import limits
from trim_fast._readers.files import unpacked


def assert_refused(path, message="too large", read=read_data):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message) as caught:
            read(path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert path.name in str(caught.value)
    assert peak < 100e6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "read"),
    [(b"0," * 999 + b"0\n", read_data), (b"TP53" * 20 + b"\tMYC\n", read_network)],
    ids=["table", "network"],
)
def test_compressed_text_is_refused_from_its_start(tmp_path, line, read):
    path = tmp_path / "huge.gz"
    path.write_bytes(gzip.compress(line * (10**7 // len(line))) * 2000)  # 20 GB of text
    assert_refused(path, read=read)


def test_an_endless_line(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_LENGTH", 2**22)
    (tmp_path / "line.gz").write_bytes(gzip.compress(b"1," * 2**22))
    assert_refused(tmp_path / "line.gz", "in a line")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("matrix.mtx", "%%MatrixMarket matrix coordinate real general\n3000000000 4 1\n1 1 1\n"),
        ("matrix.mtx", "%%MatrixMarket matrix coordinate real general\n3 4 50000000000\n1 1 1\n"),
        ("t.gct", "#1.2\n9000000\t90000\nName\tDescription\tu\na\tx\t1\n"),
    ],
)
def test_a_declared_size(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert_refused(tmp_path / name)


@pytest.mark.slow
def test_a_workbook_whose_few_cells_lie_far_apart(tmp_path):
    book = openpyxl.Workbook()
    for row in [*range(1, 200), 2**20]:
        book.active.cell(row, 1, 1.5)
        book.active.cell(row, 2**14, 2.5)
    book.save(tmp_path / "far.xlsx")
    assert_refused(tmp_path / "far.xlsx")


def test_a_workbook_that_unpacks_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MARKUP", 1000)
    openpyxl.Workbook().save(tmp_path / "packed.xlsx")
    assert_refused(tmp_path / "packed.xlsx", "when unpacked")


def test_parquet(tmp_path):
    pq.write_table(pa.table({"a": pa.nulls(limits.MAX_AXIS + 1)}), tmp_path / "t.parquet")
    assert_refused(tmp_path / "t.parquet")


def test_npy(tmp_path):
    header = io.BytesIO()
    description = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, description)
    (tmp_path / "t.npy").write_bytes(header.getvalue() + bytes(80))
    assert_refused(tmp_path / "t.npy", "cut short")


@pytest.mark.slow
def test_h5ad(tmp_path):
    pytest.importorskip("anndata", reason="needs the extra anndata")
    import h5py

    with h5py.File(tmp_path / "t.h5ad", "w") as file:
        file.create_dataset("X", (10**6, 10**6), "f4", chunks=(100, 100))
        file.create_group("obs")
        file.create_group("var")
    assert_refused(tmp_path / "t.h5ad")


def test_the_estimate_does_not_depend_on_how_far_gzip_reads_ahead(tmp_path, monkeypatch):
    path = tmp_path / "huge.gz"
    path.write_bytes(gzip.compress((b"0," * 999 + b"0\n") * 1000) * 200)
    monkeypatch.setattr(io, "DEFAULT_BUFFER_SIZE", 2**17)  # what gzip takes from Python 3.12
    with path.open("rb") as file:
        assert unpacked(file).read(4) == b"0,0,"
        assert file.tell() < 20_000
