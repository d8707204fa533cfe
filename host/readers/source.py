"""The bytes of a file, unpacked within the limits if it is compressed."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from .limits import check_unpacked_size
from .problems import library_parsing

ZIP_MAGIC = b"PK\x03\x04"

_GZIP_MAGIC = b"\x1f\x8b"
_BLOCK_BYTES = 1 << 20
_HEAD_BYTES = 1 << 16
_PACKED_BLOCK_BYTES = 1 << 14  # unpacks to 16 MiB at most


@dataclass(frozen=True)
class Source:
    path: Path
    unpacked: bytes | None = field(default=None, repr=False)

    @property
    def size_bytes(self) -> int:
        return self.path.stat().st_size if self.unpacked is None else len(self.unpacked)

    @cached_property
    def head(self) -> bytes:
        """Enough of the start to tell the format and the encoding."""
        return self.read(0, _HEAD_BYTES)

    def open(self) -> BinaryIO:
        return self.path.open("rb") if self.unpacked is None else io.BytesIO(self.unpacked)

    def read(self, offset: int, count: int) -> bytes:
        with self.open() as file:
            file.seek(offset)
            return file.read(count)


def open_source(path: Path) -> Source:
    source = Source(path.absolute())
    if source.read(0, 2) != _GZIP_MAGIC:
        return source
    unpacked = io.BytesIO()
    with source.open() as packed, gzip.open(packed) as file:
        while block := _next_block(file):
            unpacked.write(block)
            check_unpacked_size(unpacked.tell(), packed.tell())
    return Source(source.path, unpacked.getvalue())


def _next_block(file: gzip.GzipFile) -> bytes:
    with library_parsing():
        return file.read(_BLOCK_BYTES)


def inflated(
    packed: bytes | memoryview, file_bytes: int, earlier_bytes: int = 0, wbits: int = zlib.MAX_WBITS
) -> bytearray:
    """A zlib stream of a file that has already given `earlier_bytes`, within the limits."""
    inflater, unpacked = zlib.decompressobj(wbits), bytearray()
    for start in range(0, len(packed), _PACKED_BLOCK_BYTES):
        block = packed[start : start + _PACKED_BLOCK_BYTES]
        with library_parsing():
            unpacked += inflater.decompress(block)
        check_unpacked_size(earlier_bytes + len(unpacked), file_bytes)
        if inflater.eof:
            break
    return unpacked


@contextmanager
def open_archive(source: Source) -> Iterator[zipfile.ZipFile]:
    """zipfile reads no more of a member than its stated size, so the statement can be trusted."""
    with source.open() as file:
        with library_parsing():
            archive = zipfile.ZipFile(file)
        check_unpacked_size(sum(item.file_size for item in archive.infolist()), source.size_bytes)
        with archive:
            yield archive
