"""AnnData's files."""

from typing import Any

from trim_fast._base.errors import InputError, import_extra
from trim_fast._readers import limits
from trim_fast._readers.files import quietly, reading
from trim_fast._readers.tables.formats import annotated
from trim_fast._readers.tables.grid import Grid, TableFormat, TableSource, is_sparse


@TableFormat("h5ad", 20, lambda s: s.kind == "hdf5")
def read(source: TableSource) -> Grid:
    """Only X and the names are loaded: layers and embeddings may be many times larger."""
    path = source.path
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
    return annotated.from_anndata(source, data)
