"""Small files of the binary formats, written by hand or by their own libraries."""

import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

VALUES = np.array([[0, 1, 0, 3, 1], [2, 0, 12, 0, 4], [5, 0, 0, 7, 0]], float)  # genes x cells
GENES, CELLS = ["a", "b", "c"], ["c1", "c2", "c3", "c4", "c5"]
FRAME = pd.DataFrame(VALUES.T, CELLS, GENES)


def hdf5(path, mode="w", **options):
    return pytest.importorskip("h5py", reason="needs the extra anndata").File(path, mode, **options)


def write_loom(path):
    with hdf5(path) as file:
        file.create_dataset("matrix", data=VALUES.astype("f4"), compression="gzip")
        file["layers/spliced"], file["layers/scaled"] = 2 * VALUES, VALUES / 2
        file["row_attrs/Accession"], file["row_attrs/Gene"] = ["E1", "E2", "E3"], GENES
        file["col_attrs/CellID"], file["col_attrs/batch"] = np.bytes_(CELLS), [1, 1, 2, 2, 2]
        file["col_attrs/umap"] = np.zeros((5, 2))


def write_10x(path, genomes=None):
    matrix = sparse.csc_array(VALUES.astype("i4"))
    with hdf5(path) as file:
        for name in genomes or ["matrix"]:
            group = file.create_group(name)
            for part in ("data", "indices", "indptr", "shape"):
                group[part] = getattr(matrix, part)
            group["barcodes"] = np.bytes_(CELLS)
            group["genes" if genomes else "features/id"] = np.bytes_(["E1", "E2", "E3"])
            group["gene_names" if genomes else "features/name"] = np.bytes_(GENES)
            if not genomes:
                group["features/feature_type"] = np.bytes_(["Gene Expression"] * 3)


def write_mat(path, convert=np.asarray, **options):
    content = {"x": convert(VALUES.T), "rate": 2.0, "names": np.array(GENES, object)}
    io.savemat(path, content, **options)


def write_mat73(path, values=VALUES.T):
    with hdf5(path, userblock_size=512) as file:
        if sparse.issparse(values):
            file["x/data"], file["x/ir"] = values.data, values.indices.astype("u8")
            file["x/jc"] = values.indptr.astype("u8")
            file["x"].attrs["MATLAB_sparse"] = values.shape[0]
        else:
            file["x"] = values.T
        for name in GENES:
            file[f"#refs#/{name}"] = np.array([[ord(name)]], "u2")
            file[f"#refs#/{name}"].attrs["MATLAB_class"] = np.bytes_("char")
        file["names"] = [[file[f"#refs#/{name}"].ref] for name in GENES]
        file["x"].attrs["MATLAB_class"] = np.bytes_("double")
        file["names"].attrs["MATLAB_class"] = np.bytes_("cell")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


WRITERS = {
    "t.loom": write_loom,
    "v3.h5": write_10x,
    "v2.h5": lambda path: write_10x(path, ["GRCh38"]),
    "v5.mat": write_mat,
    "packed.mat": lambda path: write_mat(path, do_compression=True),
    "sparse.mat": lambda path: write_mat(path, sparse.csc_array),
    "v73.mat": write_mat73,
    "sparse73.mat": lambda path: write_mat73(path, sparse.csc_array(VALUES.T)),
    "t.feather": FRAME.to_feather,
    "plain.arrow": lambda path: FRAME.to_feather(path, compression="uncompressed"),
}
