"""The variables of a MATLAB file: version 4 to 7 through SciPy, 7.3 and other HDF5 through h5py."""

import sys
from typing import Any

import numpy as np

from ..limits import check_unpacked_size
from ..problems import DamagedError, UnreadableError, library_parsing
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
    with source.open() as file, library_parsing():
        variables = loadmat(file, simplify_cells=True)
    if "__function_workspace__" in variables and "None" in variables:
        raise UnreadableError(
            "holds a MATLAB table or object, which only MATLAB can read. Save plain arrays."
        )
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def read_hdf5(source: Source) -> dict[str, object]:
    import h5py

    with source.open() as file:
        with library_parsing():
            hdf5 = h5py.File(file)
        with hdf5:
            return _hdf5_variables(hdf5, source.size_bytes)


def _hdf5_variables(hdf5: Any, file_bytes: int) -> dict[str, object]:
    items = {"": hdf5}
    with library_parsing():
        hdf5.visititems(items.__setitem__)
    variables: dict[str, object] = {}
    for item in items.values():
        variables |= _attributes(item)
    sizes = {name: _stored_bytes(item) for name, item in items.items() if name[:1] != "#"}
    stored = {name: size for name, size in sizes.items() if size is not None}
    check_unpacked_size(sum(stored.values()), file_bytes)
    return variables | {str(name).replace("/", "."): _hdf5_value(items[name]) for name in stored}


def _attributes(item: Any) -> dict[str, object]:
    with library_parsing():
        keys = list(item.attrs)
    wanted = [key for key in keys if "MATLAB" not in str(key)]
    with library_parsing():
        return {key: item.attrs[key] for key in wanted}


def _stored_bytes(item: Any) -> int | None:
    """None for what is not read: a group, references, and data that lives in other files."""
    import h5py

    if not isinstance(item, h5py.Dataset):
        return None
    with library_parsing():
        is_elsewhere, dtype, count = item.external or item.is_virtual, item.dtype, item.size
    return None if is_elsewhere or dtype.kind == "O" else int((count or 0) * dtype.itemsize)


def _hdf5_value(dataset: Any) -> object:
    with library_parsing():
        matlab_class, value = dataset.attrs.get("MATLAB_class"), dataset[()]
    if not isinstance(matlab_class, str | bytes) or matlab_class not in {b"char", "char"}:
        return value
    codes = np.atleast_2d(np.asarray(value).T)
    if codes.dtype.kind not in "iu" or ((codes < 0) | (codes > sys.maxunicode)).any():
        raise DamagedError("a text in it has no letters")
    return ["".join(map(chr, row.ravel())) for row in codes]
