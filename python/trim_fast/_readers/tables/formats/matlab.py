"""MATLAB's .mat files: version 7.3 is HDF5, and scipy reads the earlier ones."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from trim_fast._base.errors import InputError, listing, option
from trim_fast._readers import crash_guard, hdf5, limits
from trim_fast._readers.files import quietly, reading
from trim_fast._readers.tables.frames import from_array
from trim_fast._readers.tables.grid import Grid, TableFormat, TableSource, is_sparse

_KIND = "a MATLAB .mat file"
_NUMERIC = ("double", "single", "logical", "sparse", "int", "uint")


@dataclass
class _Variable:
    shape: tuple[int, ...]
    kind: str  # MATLAB's class
    load: Callable[[], Any]  # an array, or for a cell array its strings, if it holds only such


def recognises(source: TableSource) -> bool:
    return source.kind in ("mat", "mat 7.3")


@TableFormat(_KIND, 10, recognises, takes=("layer",))
def read(source: TableSource) -> Grid:
    path = source.path
    if source.kind == "mat":
        from scipy.io import whosmat

        @cache
        def loaded() -> Any:
            name = _choose(source, found)
            lists = (title for length in found[name].shape for title in _lists(found, length))
            return crash_guard.run("mat", path, name, *lists)

        with reading(path, _KIND), quietly():
            listed = whosmat(str(path), appendmat=False)
            found = {n: _Variable(s, k, partial(_old_value, loaded, n)) for n, s, k in listed}
            return _from_variables(source, found)
    with hdf5.opened(path, _KIND) as file:
        found = {n: _describe(path, item) for n, item in file.items() if not n.startswith("#")}
        return _from_variables(source, found)


def _old_value(loaded: Callable[[], Any], name: str) -> Any:
    value = loaded()[name]
    if is_sparse(value):
        return hdf5.checked(value.tocsc())
    if value.dtype.kind != "O":
        return value
    cells = value.ravel()
    textual = all(cell.dtype.kind == "U" and cell.size == 1 for cell in cells)
    return [cell.item().strip() for cell in cells] if textual else None


def _describe(path: Path, item: Any) -> _Variable:
    kind = _class_of(item)
    if "MATLAB_sparse" in item.attrs and "data" in item:
        shape = int(item.attrs["MATLAB_sparse"]), item["jc"].size - 1
        parts = [item[name] for name in ("data", "ir", "jc")]
        return _Variable(shape, "sparse", partial(hdf5.sparse_columns, path, parts, shape))
    if hdf5.is_group(item):
        return _Variable((1, 1), kind, list)

    def load() -> Any:
        values = hdf5.load(path, item).T  # MATLAB stores a column after another
        if kind != "cell":
            return values
        cells = [item.file[reference] for reference in values.ravel()]
        if any(_class_of(cell) != "char" or "MATLAB_empty" in cell.attrs for cell in cells):
            return None
        codes = (hdf5.load(path, cell).astype("<u2") for cell in cells)
        return [code.tobytes().decode("utf-16-le").strip() for code in codes]

    return _Variable(item.shape[::-1], kind, load)


def _class_of(item: Any) -> str:
    return np.bytes_(item.attrs.get("MATLAB_class", b"")).decode()


def _choose(source: TableSource, found: dict[str, _Variable]) -> str:
    matrices = [
        name
        for name, v in found.items()
        if v.kind.startswith(_NUMERIC) and len(v.shape) == 2 and min(v.shape) > 1
    ]
    if source.options.layer in matrices:
        return str(source.options.layer)
    if source.options.layer is None and len(matrices) == 1:
        return matrices[0]
    shown = (f"{name}: {' x '.join(map(str, v.shape))} {v.kind}" for name, v in found.items())
    remedy = (
        f"Choose a matrix with {option('layer')}: {listing(matrices)}."
        if matrices
        else "In MATLAB, put the values in a matrix x of two dimensions, and: save('data.mat', 'x')"
    )
    raise InputError(f"{source.name} holds {listing(shown, 12) or 'nothing'}. {remedy}")


def _lists(found: dict[str, _Variable], length: int) -> list[str]:
    """The cell arrays that may name the rows or columns of this number."""
    return [k for k, v in found.items() if v.kind == "cell" and sorted(v.shape) == [1, length]]


def _from_variables(source: TableSource, found: dict[str, _Variable]) -> Grid:
    name = _choose(source, found)
    matrix = found[name]
    height, width = matrix.shape
    limits.check_shape(source.name, height, width, stored=0 if matrix.kind == "sparse" else None)
    grid = from_array(source, matrix.load())
    grid.format = f"{_KIND} ({name})"
    for axis, length in (("rows", height), ("columns", width)) if height != width else ():
        lists = {title: cells for title in _lists(found, length) if (cells := found[title].load())}
        distinct = [title for title, cells in lists.items() if len(set(cells)) == length]
        if len(distinct) == 1:
            setattr(grid, axis, lists[distinct[0]])
            grid.notes.append(f"The {axis} of {name!r} are named by {distinct[0]!r}.")
    if height > width and grid.rows is None:
        grid.usual = "rows"
    return grid
