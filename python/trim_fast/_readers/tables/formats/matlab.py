"""MATLAB's .mat files: version 7.3 is HDF5, and scipy reads the earlier ones."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from trim_fast._base.errors import InputError, listing, option
from trim_fast._options.reading import Axis
from trim_fast._readers import crash_guard, hdf5, limits
from trim_fast._readers.files import quietly, reading
from trim_fast._readers.tables.facts import SheetColumn
from trim_fast._readers.tables.frames import from_array
from trim_fast._readers.tables.grid import Grid, TableFormat, TableSource, is_sparse

_KIND = "a MATLAB .mat file"
_NUMERIC = ("double", "single", "logical", "sparse", "int", "uint")
_OBJECTS = ("object", "string")


@dataclass
class _Variable:
    shape: tuple[int, ...]
    kind: str  # MATLAB's class
    load: Callable[
        [], Any
    ]  # an array, or the strings of text or of a cell array, if it holds only such


def recognises(source: TableSource) -> bool:
    return source.kind in ("mat", "mat 7.3")


@TableFormat(_KIND, 10, recognises, takes=("layer",))
def read(source: TableSource) -> Grid:
    path = source.path
    if source.kind == "mat":

        @cache
        def loaded() -> Any:
            name = _choose(source, found)
            lists = (title for length in found[name].shape for title in _lists(found, length))
            return crash_guard.run("mat", path, name, *lists)

        with reading(path, _KIND), quietly():
            listed = _listed(path)
            found = {n: _Variable(s, k, partial(_old_value, loaded, n)) for n, s, k in listed}
            return _from_variables(source, found)
    with hdf5.opened(path, _KIND) as file:
        found = {n: _describe(path, item) for n, item in file.items() if not n.startswith("#")}
        return _from_variables(source, found)


def _listed(path: Path) -> list[tuple[str, tuple[int, ...], str]]:
    """Each variable's name, shape and class. scipy cannot list an object, such as a string."""
    from scipy.io.matlab import whosmat

    try:
        from scipy.io.matlab import varmats_from_mat
    except ImportError:  # it became public in scipy 1.15
        from scipy.io.matlab._mio5 import varmats_from_mat

    with suppress(TypeError):
        return list(whosmat(str(path), appendmat=False))
    listed: list[tuple[str, tuple[int, ...], str]] = []
    with path.open("rb") as file:
        for name, part in varmats_from_mat(file):
            try:
                listed += whosmat(part) if name else []  # type: ignore[arg-type]
            except TypeError:
                listed.append(("a string array or other object", (1, 1), "object"))
    return listed


def _old_value(loaded: Callable[[], Any], name: str) -> Any:
    value = loaded()[name]
    if is_sparse(value):
        return hdf5.checked(value.tocsc())
    if value.dtype.kind == "U":
        return [cell.strip() for cell in value.ravel().tolist()]
    if value.dtype.kind != "O":
        return value
    cells = value.ravel()
    textual = all(
        cell.shape == (1,) if cell.dtype.kind == "U" and cell.size else not cell.size
        for cell in cells
    )
    return ["".join(cell.ravel()).strip() for cell in cells] if textual else None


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
        if kind == "char":
            return list(map(_text, values))
        if kind != "cell":
            return values
        cells = [item.file[reference] for reference in values.ravel()]
        if any(_class_of(cell) != "char" and "MATLAB_empty" not in cell.attrs for cell in cells):
            return None
        return ["" if "MATLAB_empty" in c.attrs else _text(hdf5.load(path, c)) for c in cells]

    return _Variable(item.shape[::-1], kind, load)


def _text(codes: Any) -> str:
    return str(codes.astype("<u2").tobytes().decode("utf-16-le", "replace").strip())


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
    """The cell arrays and the matrices of letters that may name so many rows or columns."""
    return [
        title
        for title, v in found.items()
        if (
            sorted(v.shape) == [1, length]
            if v.kind == "cell"
            else v.kind == "char" and v.shape[:1] == (length,)
        )
    ]


def _from_variables(source: TableSource, found: dict[str, _Variable]) -> Grid:
    name = _choose(source, found)
    matrix = found[name]
    height, width = matrix.shape
    limits.check_shape(source.name, height, width, stored=0 if matrix.kind == "sparse" else None)
    grid = from_array(source, matrix.load())
    grid.format = f"{_KIND} ({name})"
    sides: dict[Axis, int] = {"rows": height, "columns": width}
    unused = [title for title, v in found.items() if v.kind in _OBJECTS]
    for axis, length in sides.items():
        lists = {title: cells for title in _lists(found, length) if (cells := found[title].load())}
        varied = {t: cells for t, cells in lists.items() if 2 * len(set(cells)) > length}
        best = [title for title in varied if len(set(varied[title])) == length] or list(varied)
        if len(best) == 1 and height != width:
            setattr(grid, axis, varied[best[0]])
            grid.notes.append(f"The {axis} of {name!r} are named by {best[0]!r}.")
            del lists[best[0]]
        else:
            unused += varied
        if height != width:
            grid.about[axis] = {t: partial(SheetColumn, cells, True) for t, cells in lists.items()}
            grid.set_aside += lists
            grid.annotations |= {t: varied[t] for t in lists if t in varied and axis == "rows"}
    if unused and not (grid.rows and grid.columns):
        (grid.notes if grid.rows or grid.columns else grid.warnings).append(
            f"{source.name} also holds {listing(dict.fromkeys(unused))}, from which no names were "
            "taken. For names, save one cell array of text for a side (cellstr makes one), with a "
            "matrix that is not square."
        )
    if height > width and grid.rows is None:
        grid.usual = "rows"
    return grid
