"""Walks the elements of a version 5 to 7 MAT-file before SciPy reads it.

SciPy unpacks variables of any size, and a wrong type code can crash the interpreter.
"""

from collections.abc import Iterator
from typing import Literal

from ...limits import check_nesting
from ...problems import UnreadableError
from ...source import inflated

_HEADER_BYTES = 128

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CONTAINER_CLASSES = {1, 2, 3, 16, 17}  # cell, structure, object, function, opaque
_SPARSE_CLASS = 5
_COMPLEX_FLAG = 0x800
_DAMAGED = "is damaged or truncated: a variable in it is incomplete. Copy or save it again."

ByteOrder = Literal["little", "big"]


def check_mat_file(data: bytes) -> None:
    order: ByteOrder = "little" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else "big"
    unpacked_bytes = 0
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        variables = [(kind, body)]
        if kind == _COMPRESSED:
            unpacked = inflated(body, len(data), unpacked_bytes)
            unpacked_bytes += len(unpacked)
            variables = list(_elements(memoryview(unpacked), order))
        for _, variable in variables:
            _check_matrix(variable, order)


def _elements(data: memoryview, order: ByteOrder) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(data):
        kind, size = (int.from_bytes(data[i : i + 4], order) for i in (at, at + 4))
        if kind >> 16:  # a small element has its size and its data inside the tag
            yield kind & 0xFFFF, data[at + 4 : at + 8]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise UnreadableError(_DAMAGED)
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _check_matrix(body: memoryview, order: ByteOrder, depth: int = 0) -> None:
    check_nesting(depth)
    parts = list(_elements(body, order))
    if not parts:
        return
    flags = int.from_bytes(parts[0][1][:4], order)
    is_container = flags & 0xFF in _CONTAINER_CLASSES
    # Flags, dimensions and name; a sparse matrix's indices; the real and imaginary values.
    needed = 3 + 2 * (flags & 0xFF == _SPARSE_CLASS) + 1 + bool(flags & _COMPLEX_FLAG)
    if len(parts[0][1]) != 8 or (not is_container and len(parts) < needed):
        raise UnreadableError(_DAMAGED)
    for kind, part in parts:
        if is_container and kind == _MATRIX:
            _check_matrix(part, order, depth + 1)
        elif kind not in _PLAIN_TYPES:
            raise UnreadableError(_DAMAGED)
