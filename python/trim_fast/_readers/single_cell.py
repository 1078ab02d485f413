"""10x folders, h5ad files and AnnData objects."""

from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from trim_fast._base.errors import InputError, import_extra
from trim_fast._options.reading import TableOptions
from trim_fast._readers import limits
from trim_fast._readers.files import quietly, reading, unpacked
from trim_fast._readers.grid import Grid
from trim_fast._readers.objects import from_array, is_sparse, spell_all
from trim_fast._readers.rows import open_rows, trim
from trim_fast._readers.text import Text
from trim_fast._readers.words import is_integer

_ENTRY = np.dtype([("row", np.int32), ("column", np.int32), ("value", np.float64)])


def _member(folder: Path, prefix: str, *names: str) -> Path:
    found = [p for name in names for end in ("", ".gz") for p in folder.glob(f"*{name}{end}")]
    found = [p for p in found if p.name.startswith(prefix) and not p.name.startswith(".")]
    if len({p.name.removesuffix(".gz") for p in found}) != 1:
        raise InputError(
            f"{folder} has {'more than one' if found else 'no'} {prefix}{names[0]}. Give a file, "
            "or a 10x folder with matrix.mtx, features.tsv and barcodes.tsv (or their .gz)."
        )
    return found[0]


def read_10x(path: Path, options: TableOptions) -> Grid:
    """A 10x folder, given as such or by its matrix file."""
    matrix = _member(path, "", "matrix.mtx") if path.is_dir() else path
    prefix = matrix.name.partition("matrix.mtx")[0] if "matrix.mtx" in matrix.name else ""
    values = _read_matrix(matrix)
    lists = []
    for size, names in zip(
        values.shape, (("features.tsv", "genes.tsv"), ("barcodes.tsv",)), strict=True
    ):
        with open_rows(_member(matrix.parent, prefix, *names), options, "\t") as rows:
            lists.append([trim(cells) for _, cells in rows.starting_at(0)])
        if len(lists[-1]) != size:
            raise InputError(
                f"{rows.name} has {len(lists[-1]):,} lines, but {matrix.name} needs {size:,}. "
                "Take all three files from the same run."
            )
    features, barcodes = lists
    grid = Grid(str(path), "a 10x matrix", values, [b[0] for b in barcodes], samples_in="columns")
    grid.rows = [cells[:2][-1] for cells in features]
    grid.annotations["feature ID"] = [cells[0] for cells in features]
    return grid


def _read_matrix(path: Path) -> Any:
    from scipy.sparse import coo_array

    with closing(Text(path).lines()) as lines:
        banner = next(lines, (0, ""))[1].lower().split()
        skip, size = next((line for line in lines if line[1].strip()[:1] not in "%"), (0, ""))
    if (
        banner[:3] + banner[4:] != ["%%matrixmarket", "matrix", "coordinate", "general"]
        or banner[3] not in ("integer", "real")
        or [bool(is_integer(part)) for part in size.split()] != [True] * 3
    ):
        raise InputError(
            f"{path} does not start as a general, coordinate Matrix Market file of numbers does. "
            "Save or download it again."
        )
    height, width, count = map(int, size.split())
    limits.check_shape(str(path), height, width, stored=count)
    with reading(path, "a Matrix Market file"), quietly(), path.open("rb") as file:
        entries = np.loadtxt(
            unpacked(file), _ENTRY, comments="%", skiprows=skip, max_rows=count + 1, ndmin=1
        )
        if len(entries) != count:
            raise ValueError(f"line {skip} declares {count:,} entries")
        places = (entries["row"] - 1, entries["column"] - 1)
        return coo_array((entries["value"], places), shape=(height, width))


def read_h5ad(path: Path, options: TableOptions) -> Grid:
    """Only X and the names are loaded: layers and embeddings may be many times larger."""
    anndata = import_extra("anndata", "anndata", f"Reading {path}")
    h5py = import_extra("h5py", "anndata", f"Reading {path}")

    def check_size(_: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset):
            limits.check(str(path), item.size or 0, limits.most_values(), "values")

    with reading(path, "h5ad"), quietly(), h5py.File(path, "r") as file:
        if not all(part in file for part in ("X", "obs", "var")):
            raise InputError(
                f"{path} is an HDF5 file without AnnData's X, obs and var. Save the data as h5ad "
                "with the values in X, or give the 10x folder."
            )
        limits.check_shape(str(path), *map(int, file["X"].attrs.get("shape", (0, 0))), stored=0)
        for part in (file["X"], file["obs"], file["var"]):
            check_size("", part)
            if isinstance(part, h5py.Group):
                part.visititems(check_size)
        if isinstance(file["var"], h5py.Dataset):  # as anndata wrote before 0.7
            data = anndata.read_h5ad(path)
        else:
            data = anndata.AnnData(
                **{k: anndata.io.read_elem(file[k]) for k in ("X", "obs", "var")}
            )
        if is_sparse(data.X):
            data.X.check_format(full_check=True)
    return from_anndata(str(path), "h5ad", data, options)


def from_anndata(name: str, format: str, data: Any, options: TableOptions) -> Grid:
    values = data.X
    if values is None:
        raise InputError(f"{name} has no X. Put the layer that you want there.")
    if hasattr(values, "to_memory"):  # backed by a file
        values = values.to_memory()
    if not is_sparse(values):  # before an array on disk is loaded
        limits.check_shape(name, *values.shape)
        values = np.asarray(values)
    grid = from_array(name, format, values, options)
    # Held as variables x samples, so that a column of var may name the variables.
    grid.format, grid.values, grid.samples_in = f"{format} (X)", grid.values.T, "columns"
    grid.rows, grid.columns = spell_all(data.var_names), spell_all(data.obs_names)
    grid.annotations = {str(k): spell_all(v) for k, v in data.var.items() if v.dtype.kind == "O"}
    grid.transposed = True
    return grid
