"""The variables of a MATLAB file: version 4 to 7 through SciPy, 7.3 and other HDF5 through h5py."""

from typing import Any

import numpy as np

from ..limits import check_unpacked_size
from ..problems import UnreadableError
from ..source import Source
from .matlab_check import HEADER_BYTES, check_mat_file

_HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"


def is_hdf5(head: bytes) -> bool:
    return _HDF5_MAGIC in {head[:8], head[512:520]}


def is_matlab(head: bytes) -> bool:
    return head.startswith(b"MATLAB") and head[126:128] in {b"IM", b"MI"}


def read_matlab(source: Source) -> dict[str, object]:
    from scipy.io import loadmat

    if is_matlab(source.read(0, HEADER_BYTES)):
        check_mat_file(source.read(0, source.size_bytes))
    with source.open() as file:
        variables = loadmat(file, simplify_cells=True)
    if "__function_workspace__" in variables and "None" in variables:
        raise UnreadableError(
            "holds a MATLAB table or object, which only MATLAB can read. Save plain arrays."
        )
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def read_hdf5(source: Source) -> dict[str, object]:
    import h5py

    datasets: dict[str, Any] = {}
    variables: dict[str, object] = {}

    def visit(name: str, item: Any) -> None:
        variables.update({key: item.attrs[key] for key in item.attrs if "MATLAB" not in key})
        # Data that lives in other files is never followed.
        is_stored = isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual)
        if is_stored and not name.startswith("#") and item.dtype.kind != "O":
            datasets[name.replace("/", ".")] = item

    with source.open() as file, h5py.File(file) as hdf5:
        visit("", hdf5)
        hdf5.visititems(visit)
        check_unpacked_size(sum(item.nbytes for item in datasets.values()), source.size_bytes)
        return variables | {name: _hdf5_value(item) for name, item in datasets.items()}


def _hdf5_value(dataset: Any) -> object:
    if dataset.attrs.get("MATLAB_class") in {b"char", "char"}:
        return ["".join(map(chr, codes)) for codes in np.atleast_2d(dataset[()].T)]
    return dataset[()]
