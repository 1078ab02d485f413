"""MATLAB, HDF5 and Arrow files, 10x's kinds of feature, and formats that are only named."""

import gzip
import pickle
import random
import struct

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from binary_files import CELLS, FRAME, GENES, VALUES, WRITERS, hdf5, write_10x, write_loom
from scipy import io

from trim_fast import InputError, mine, read_data, read_network
from trim_fast._readers import TableOptions, crash_guard, limits, load_names, load_sheet, load_table


@pytest.fixture
def no_trial(monkeypatch):
    """Sound HDF5 files need no first reading in another process, which takes time."""
    run = crash_guard.run
    monkeypatch.setattr(crash_guard, "run", lambda job, *rest: job == "hdf5" or run(job, *rest))


@pytest.mark.parametrize("name", WRITERS)
def test_values_names_and_the_size_limit(tmp_path, monkeypatch, no_trial, name):
    WRITERS[name](tmp_path / name)
    table = load_table(tmp_path / name, TableOptions(), names=GENES)
    assert (table.variables, table.warnings) == (GENES, [])
    assert table.samples == (None if name.endswith(".mat") else CELLS)
    np.testing.assert_array_equal(table.dense(range(3)), VALUES)
    monkeypatch.setattr(limits, "MAX_AXIS", 4)
    with pytest.raises(InputError, match="too large"):
        load_table(tmp_path / name, TableOptions(), names=GENES)


def test_a_size_that_is_only_declared(tmp_path, no_trial):
    with hdf5(tmp_path / "t.loom") as file:
        file.create_dataset("matrix", (10**6, 10**6), "f4", chunks=(100, 100))
        file.create_group("row_attrs")
    write_10x(tmp_path / "t.h5")
    with hdf5(tmp_path / "t.h5", "r+") as file:
        del file["matrix/indices"]
        file.create_dataset("matrix/indices", (10**12,), "i8", chunks=(100,))
    io.savemat(tmp_path / "t.mat", {"x": np.ones((7, 9))})
    small, large = struct.pack("=ii", 7, 9), struct.pack("=ii", 10**6, 10**6)
    (tmp_path / "t.mat").write_bytes((tmp_path / "t.mat").read_bytes().replace(small, large))
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="too large"):
            read_data(path)


@pytest.mark.parametrize("name", ["v3.h5", "sparse73.mat", "t.feather", "plain.arrow"])
def test_damage_gives_input_error_and_nothing_else(tmp_path, no_trial, name):
    path, refusals, rng = tmp_path / name, [], random.Random(1)
    WRITERS[name](path)
    intact = path.read_bytes()
    for attempt in range(30):
        data = bytearray(intact[: rng.randrange(len(intact))] if attempt < 3 else intact)
        for at in rng.sample(np.flatnonzero(np.frombuffer(data, "u1")).tolist(), 2):
            data[at] = rng.randrange(256)
        path.write_bytes(data)
        try:
            read_data(path, samples_in="rows")
        except InputError as error:
            refusals.append(str(error))
    assert len(refusals) >= 3
    assert all(name in message for message in refusals)


def test_a_mat_file_that_crashes_scipy(tmp_path):
    path = tmp_path / "t.mat"
    io.savemat(path, {"x": np.ones((7, 9))})
    tag, unknown = struct.pack("=ii", 9, 7 * 9 * 8), struct.pack("=ii", 200, 7 * 9 * 8)
    path.write_bytes(path.read_bytes().replace(tag, unknown))
    with pytest.raises(InputError, match="damaged"):
        read_data(path)


@pytest.mark.slow
def test_a_heap_of_strings_on_which_hdf5_loops(tmp_path):
    path = tmp_path / "t.loom"
    write_loom(path)
    data = bytearray(path.read_bytes())
    first = data.index(b"GCOL") + 16
    data[first : first + 16] = bytes(16)  # free space of no size
    path.write_bytes(data)
    with pytest.raises(InputError, match="damaged"):
        read_data(path)


def test_loom_has_layers_and_attributes(tmp_path):
    write_loom(tmp_path / "t.loom")
    table = load_table(tmp_path / "t.loom", TableOptions(layer="scaled"), names=["E2"])
    assert table.variables == ["E1", "E2", "E3"]
    np.testing.assert_array_equal(table.dense(range(3)), VALUES / 2)
    assert load_sheet(table, None, ["batch"]).columns["batch"].cells == list("11222")
    assert table.count_layers() == ["spliced"]


def test_one_of_several_matrices_must_be_chosen(tmp_path, no_trial):
    io.savemat(tmp_path / "t.mat", {"x": VALUES.T, "y": 2 * VALUES.T, "cube": np.ones((2, 2, 2))})
    write_10x(tmp_path / "t.h5", ["x", "y"])
    for name, factor in (("t.mat", 2), ("t.h5", 1)):
        with pytest.raises(InputError, match="--layer"):
            read_data(tmp_path / name)
        np.testing.assert_array_equal(read_data(tmp_path / name, layer="y"), factor * VALUES.T)


def test_a_folder_of_parquet_parts(tmp_path):
    for part, rows in (("arm=u/part-2", [0, 1]), ("arm=u/part-10", [2]), ("arm=v/part-0", [3, 4])):
        (tmp_path / part).parent.mkdir(exist_ok=True)
        FRAME.iloc[rows].to_parquet(tmp_path / f"{part}.parquet", index=False)
    (tmp_path / "_SUCCESS").touch()
    table = load_table(tmp_path, TableOptions(), about=["arm"])
    np.testing.assert_array_equal(table.dense(range(3)), VALUES)
    assert load_sheet(table, None, ["arm"]).columns["arm"].cells == list("uuuvv")
    FRAME[["a"]].to_parquet(tmp_path / "other.parquet")
    with pytest.raises(InputError, match="not parts of one table"):
        read_data(tmp_path)


@pytest.mark.parametrize("library", ["pyarrow", "polars"])
def test_arrow_and_polars_tables(library):
    table = pa.Table.from_pandas(FRAME.reset_index(names="id"))
    sources = [table, table.to_reader()]
    if library == "polars":
        frame = pytest.importorskip("polars", reason="needs polars").from_arrow(table)
        sources = [frame, frame.lazy()]
    for source in sources:
        assert read_data(source).to_dict() == FRAME.to_dict()


def write_folder(folder, features, values, prefix=""):
    entries = [f"{i + 1} {j + 1} {v}" for (i, j), v in np.ndenumerate(values) if v]
    size = "{} {} {}".format(*values.shape, len(entries))
    lines = ["%%MatrixMarket matrix coordinate unsigned-integer general", size, *entries]
    (folder / f"{prefix}matrix.mtx").write_text("\n".join(lines))
    rows = (f"E{i}\t{name}\t{kind}\n" for i, (name, kind) in enumerate(features))
    (folder / f"{prefix}features.tsv").write_text("".join(rows))
    (folder / f"{prefix}barcodes.tsv").write_text("".join(f"c{j}\n" for j in range(len(values.T))))


@pytest.mark.parametrize("kind", ["folder", "AnnData"])
def test_only_genes_are_kept_by_default(tmp_path, kind):
    features = [("a", "Gene Expression"), ("b", "Antibody Capture"), ("c", "Gene Expression")]
    source = tmp_path
    write_folder(tmp_path, features, VALUES.astype(int))
    if kind == "AnnData":
        anndata = pytest.importorskip("anndata", reason="needs the extra anndata")
        var = pd.DataFrame({"feature_types": pd.Categorical(dict(features).values())}, GENES)
        source = anndata.AnnData(VALUES.T, var=var)
    frame = read_data(source)
    np.testing.assert_array_equal(frame, VALUES[[0, 2]].T)
    assert "1 Antibody Capture" in " ".join(frame.attrs["notes"])
    assert list(read_data(source, feature_types="all")) == GENES
    assert list(read_data(source, feature_types=["antibody capture"])) == ["b"]
    with pytest.raises(InputError, match=r"'Peaks'.*Choose from 'Gene Expression'"):
        read_data(source, feature_types="Peaks")


def test_10x_files_go_by_their_whole_prefix(tmp_path):
    for prefix, factor in (("S1_", 1), ("S1_raw_", 2), ("", 3)):
        write_folder(
            tmp_path, [(prefix + g, "x") for g in GENES], factor * VALUES.astype(int), prefix
        )
    for prefix, factor in (("S1_", 1), ("S1_raw_", 2), ("", 3)):
        frame = read_data(tmp_path / f"{prefix}matrix.mtx")
        assert frame[prefix + "a"].tolist() == (factor * VALUES[0]).tolist()
    with pytest.raises(InputError, match=r"more than one .*'S1_raw_matrix\.mtx'"):
        read_data(tmp_path)
    (tmp_path / "S1_features.tsv").unlink()
    with pytest.raises(InputError, match=r"no S1_features\.tsv"):
        read_data(tmp_path / "S1_matrix.mtx")


def test_a_repeated_name_stops_only_a_run_that_uses_it(tmp_path):
    values, names = np.random.default_rng(0).poisson(10**5, (5, 200)), list("xyzdd")
    write_folder(tmp_path, [(name, "Gene Expression") for name in names], values)
    frame = pd.DataFrame(values.T, columns=names)

    def run(data, **options):
        return mine(data, [("x", "y")], n_null=20, p_max=0.1, threads=1, quiet=True, **options)

    assert sorted(run(tmp_path).triples.z) == ["d", "d.1", "z"]
    for data in (tmp_path, frame):
        assert run(data, exclude=["d"]).triples.z.tolist() == ["z"]
        with pytest.raises(InputError, match="more than one variable named 'd'"):
            run(data, regulators=["d"])
    with pytest.raises(InputError, match="--duplicates"):
        run(frame)


@pytest.mark.parametrize("read", [read_data, read_network, load_names])
@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("t.rds", gzip.compress(b"X\n\0\0\0\3\0\4\3\1"), r'readRDS\(".*t\.rds"\); write\.csv'),
        ("t.RData", gzip.compress(b"RDX3\nX\n\0\0\0\3"), r"get\(load\("),
        ("t.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"read_excel\("),
        ("t.pkl", pickle.dumps({"a": 1}), "a pickle"),
        ("t.npz", b"PK\3\4\0\0", r"numpy\.load"),
        ("t.loom.gz", gzip.compress(b"\x89HDF\r\n\x1a\n\0"), "Unpack it first"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith("t.") else "",
)
def test_a_format_that_is_not_read_is_named(tmp_path, read, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message) as caught:
        read(tmp_path / name)
    assert "damaged" not in str(caught.value).replace(str(tmp_path), "")


def test_text_under_another_extension_is_read(tmp_path):
    for name in ("t.xls", "t.mat", "t.dta"):
        (tmp_path / name).write_text("X\n1.5\n2\n")
        assert read_data(tmp_path / name).X.tolist() == [1.5, 2]
