"""The arrays of .npy and .npz files. Pickled objects are never loaded."""

import math
import zipfile
from typing import IO

from numpy.lib import format as npy

from ...limits import check_value_count
from ...problems import UnreadableError, library_parsing
from ...source import Source
from ...table import Table
from .arrays import tables_from_variables


def read_npy(source: Source) -> list[Table]:
    with source.open() as file:
        return tables_from_variables({"": _read_array(file, source.size_bytes)})


def read_npz(archive: zipfile.ZipFile) -> list[Table]:
    variables: dict[str, object] = {}
    for member in archive.infolist():
        with library_parsing():
            file = archive.open(member)
        with file:
            variables[member.filename.removesuffix(".npy")] = _read_array(file, member.file_size)
    return tables_from_variables(variables)


def _read_array(file: IO[bytes], size_bytes: int) -> object:
    """NumPy would set memory aside for whatever the header claims, so check the claim first."""
    with library_parsing():
        version = npy.read_magic(file)
    read_header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    with library_parsing():
        shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise UnreadableError(
            "holds pickled Python objects, which are not safe to load. Save plain arrays."
        )
    check_value_count(math.prod(shape))
    if file.tell() + math.prod(shape) * dtype.itemsize > size_bytes:
        raise UnreadableError("is truncated: it ends inside an array. Copy it again.")
    with library_parsing():
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)
