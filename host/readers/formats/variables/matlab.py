"""The variables of a MATLAB file of version 4 to 7, through SciPy. Version 7.3 is HDF5."""

from ...problems import UnreadableError, library_parsing
from ...source import Source
from ...table import Table
from .arrays import tables_from_variables
from .matlab_check import check_mat_file


def is_matlab(source: Source) -> bool:
    """Version 4 has no signature."""
    is_named = ".mat" in [suffix.lower() for suffix in source.path.suffixes]
    return _has_signature(source.head) or (is_named and b"\0" in source.head[:4])


def read_matlab(source: Source) -> list[Table]:
    from scipy.io import loadmat

    if _has_signature(source.head):
        check_mat_file(source.read(0, source.size_bytes))
    with source.open() as file, library_parsing():
        variables = loadmat(file, simplify_cells=True)
    if "__function_workspace__" in variables and "None" in variables:
        raise UnreadableError(
            "holds a MATLAB table or object, which only MATLAB can read. Save plain arrays."
        )
    return tables_from_variables({k: v for k, v in variables.items() if not k.startswith("__")})


def _has_signature(head: bytes) -> bool:
    return head.startswith(b"MATLAB") and head[126:128] in {b"IM", b"MI"}
