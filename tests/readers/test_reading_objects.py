"""Tables in memory, and in the binary and single-cell formats."""

import gzip
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse

from trim_fast import InputError, read_data
from trim_fast._readers import TableOptions, load_table

COUNTS = np.array([[0, 2, 0], [1, 0, 0], [0, 5, 7], [3, 0, 0]])


def load(source, names=(), **options):
    return load_table(source, TableOptions(**options), names=names)


def values(table):
    return table.dense(range(len(table.variables)))


@pytest.mark.parametrize(
    "source",
    [
        *(COUNTS.astype(t) for t in ("u1", ">i4", "f2", "f4", np.longdouble, object)),
        np.asfortranarray(COUNTS, dtype=float),
        COUNTS.tolist(),
        pd.DataFrame(COUNTS),
        pd.DataFrame(COUNTS).astype("Int64"),
        pd.DataFrame(COUNTS).astype("double[pyarrow]"),
        pd.DataFrame(COUNTS).astype(str),
        pd.DataFrame(COUNTS).astype("category"),
        sparse.csr_matrix(COUNTS),
        sparse.coo_array(COUNTS),
        sparse.lil_array(COUNTS),
    ],
)
def test_rows_are_samples(source):
    table = load(source, names=("0", "1"))
    assert (table.variables, table.n_samples) == (["0", "1", "2"], 4)
    part = table.dense([2, 0])
    assert part.flags.c_contiguous
    assert part.dtype == np.float64
    np.testing.assert_array_equal(part, COUNTS.T[[2, 0]])
    part[:] = -1
    np.testing.assert_array_equal(values(table), COUNTS.T)
    np.testing.assert_array_equal(values(load(source, samples_in="columns")), COUNTS)


def test_gaps_in_memory():
    frame = pd.DataFrame({"a": pd.array([1, None], dtype="Int64"), "b": [None, "2"]})
    masked = np.ma.masked_equal([[1, 0], [0, 2]], 0)
    for source in (frame, masked):
        np.testing.assert_array_equal(values(load(source)), [[1, np.nan], [np.nan, 2]])


def test_a_column_of_arrays_is_set_aside():
    frame = pd.DataFrame({"a": [1.0, 2], "b": [np.ones(2), np.zeros(3)]}, index=["u", "v"])
    assert "Set aside as annotation: 'b'." in load(frame).notes


def test_names_turn_a_frame():
    frame = pd.DataFrame(COUNTS, index=list("abcd"))
    assert load(frame, "ab").variables == list("abcd")
    assert load(frame.reset_index(), "ab").variables == list("abcd")
    assert load(frame).variables == ["0", "1", "2"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (np.zeros(3), "two dimensions"),
        (None, "two dimensions"),
        ([[1, 2], [3]], "not a table"),
        (np.zeros((2, 2), complex), "real numbers"),
        (np.zeros((0, 2)), "no numbers"),
        (pd.DataFrame(), "no numbers"),
        (pd.DataFrame({"a": [1, 2, 3], "b": [1, "x", 3]}), "row 1, column 'b': 'x'"),
        (sparse.csr_array([[0, np.inf]]), r"row 1 .*column 2 .*infinite"),
        (np.broadcast_to(0.0, (10**6, 10**6)), "too large"),
        ("no such file.csv", "no file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors(source, message):
    with pytest.raises(InputError, match=message):
        load(source)


@pytest.mark.slow
def test_sparse_data_is_dense_only_where_it_is_used():
    table = load(sparse.eye(200_000, format="csr"))
    assert table.dense([7])[0, 7] == 1
    with pytest.raises(InputError, match="too large"):
        values(table)


def write_10x(folder, size="3 4 5"):
    entries = "".join(f"{j + 1} {i + 1} {v}\n" for (i, j), v in np.ndenumerate(COUNTS) if v)
    files = {
        "matrix.mtx": f"%%MatrixMarket matrix coordinate integer general\n%\n{size}\n{entries}",
        "features.tsv": "E1\tNA\tGene Expression\nE2\tb\tGene Expression\nE3\tb\tGene Expression\n",
        "barcodes.tsv": "AA-1\nAC-1\nAG-1\nAT-1\n",
    }
    for name, text in files.items():
        (folder / f"{name}.gz").write_bytes(gzip.compress(text.encode()))


def test_10x(tmp_path):
    write_10x(tmp_path)
    assert load(tmp_path, ["E1"]).variables == ["E1", "E2", "E3"]
    frame = read_data(tmp_path, duplicates="sum")
    assert list(frame) == ["NA", "b"]
    table = load(frame)
    assert sparse.issparse(table.values)
    np.testing.assert_array_equal(values(table), [[0, 1, 0, 3], [2, 0, 12, 0]])


@pytest.mark.parametrize(
    ("size", "message"),
    [
        ("3 4 6", "declares 6"),
        ("3 4 4", "declares 4"),
        ("3 5 5", "same run"),
        ("2 4 5", "Matrix Market"),
    ],
)
def test_10x_with_a_wrong_size(tmp_path, size, message):
    write_10x(tmp_path, size)
    with pytest.raises(InputError, match=message):
        load(tmp_path)


def write_entries(folder, entries):
    write_10x(folder)
    text = b"%%MatrixMarket matrix coordinate integer general\n3 4 2\n1 1 7\n" + entries
    (folder / "matrix.mtx.gz").write_bytes(gzip.compress(text))


@pytest.mark.parametrize(
    "entry", [b"2 1 2.5\n", b"2 1 25e-1 ", b"\n% c\n 2\t1 +2.5\r\n\n", b"2 1 2.5 % c"]
)
def test_10x_values_are_read_as_written(tmp_path, entry):
    write_entries(tmp_path, entry)
    assert values(load(tmp_path, ["E1"]))[:, 0].tolist() == [7, 2.5, 0]


@pytest.mark.parametrize("entry", [b"2 1 2,5", b"2 1 2 7", b"2 1.5 2", b"2 1 1e", b"2 1 2\0\n"])
def test_10x_with_a_faulty_entry(tmp_path, entry):
    write_entries(tmp_path, entry)
    with pytest.raises(InputError, match="line 4 is not"):
        load(tmp_path)


@pytest.mark.parametrize("convert", [np.asarray, sparse.csr_matrix])
def test_anndata(tmp_path, convert):
    anndata = pytest.importorskip("anndata", reason="needs the extra anndata")
    # As objects, since anndata 0.12 cannot write the strings of pandas 3.
    obs = pd.DataFrame(index=pd.Index(list("tuvw"), object))
    var = pd.DataFrame({"symbol": list("abc")}, pd.Index(["E1", "E2", "E3"], object), dtype=object)
    data = anndata.AnnData(convert(COUNTS.astype("f4")), obs, var)
    data.write_h5ad(tmp_path / "cells.h5ad")
    for source in (data, tmp_path / "cells.h5ad"):
        assert load(source, samples_in="rows").variables == ["E1", "E2", "E3"]
        table = load(source, "ab")
        assert table.variables == list("abc")
        np.testing.assert_array_equal(values(table), COUNTS.T)


def test_h5ad_without_the_extra_names_the_install_command(tmp_path, monkeypatch):
    (tmp_path / "cells.h5ad").write_bytes(b"\x89HDF\r\n\x1a\n")
    monkeypatch.setitem(sys.modules, "anndata", None)
    with pytest.raises(InputError, match=r'cells\.h5ad.*pip install "trim_fast\[anndata\]"'):
        load(tmp_path / "cells.h5ad")


def test_every_format_gives_the_same_numbers(tmp_path):
    numbers = np.random.default_rng(0).normal(size=(30, 3)).round(13)
    numbers[4, 1] = np.nan
    frame = pd.DataFrame(numbers, pd.date_range("2024-01-30", periods=30), ["NA", "007", "c"])
    frame.to_csv(tmp_path / "t.csv.gz")
    frame.to_csv(tmp_path / "t.txt.bz2", sep=" ", decimal=",")
    frame.to_excel(tmp_path / "t.xlsx", startrow=2)
    frame.to_parquet(tmp_path / "t.parquet")
    frame.reset_index(drop=True).to_parquet(tmp_path / "plain.parquet")
    for path in tmp_path.iterdir():
        table = load(path)
        assert table.variables == ["NA", "007", "c"]
        np.testing.assert_array_equal(values(table), numbers.T)
    np.save(tmp_path / "t.npy", numbers)
    np.testing.assert_array_equal(values(load(tmp_path / "t.npy", samples_in="rows")), numbers.T)


def test_sheets_and_formulas(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    for title, last in (("good", 4), ("formula", "=A2+1")):
        sheet = book.create_sheet(title)
        for row in (["a", "b"], [1, 2], [3, last]):
            sheet.append(row)
    book.save(path)
    assert "not 'formula'" in load(path, "a").warnings[0]
    assert not load(path, "a", sheet="good").warnings
    with pytest.raises(InputError, match=r"row 3, column 'b'.*formula"):
        load(path, "a", sheet="formula")
    with pytest.raises(InputError, match="no sheet 'other'"):
        load(path, "a", sheet="other")


@pytest.mark.slow
def test_heavy_libraries_load_only_when_needed():
    code = "import sys, trim_fast._readers; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"networkx", "scipy", "openpyxl", "anndata"}.intersection(loaded)
