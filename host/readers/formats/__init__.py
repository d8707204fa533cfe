"""Tells a file's format from its first bytes, not its name, and reads its channels."""

from importlib.util import find_spec
from pathlib import Path

from ..channel import Channel
from ..problems import UnreadableError
from .wfdb_record import find_header, read_wfdb


def read_channels(path: Path, fs: float | None) -> list[Channel]:
    """Every signal in the file. Tables need `fs` now, if they do not give a rate themselves."""
    if header := find_header(path):
        return read_wfdb(header)
    if path.is_dir():
        raise UnreadableError("is a folder. Name the recordings inside it.")
    if not path.exists():
        raise UnreadableError("does not exist. Check the path.")
    if not path.is_file():
        raise UnreadableError("is not a regular file. Save the data to a file first.")
    return _read_file(path, fs)


def _read_file(path: Path, fs: float | None) -> list[Channel]:
    # Imported here, since a WFDB record needs none of the thirty modules behind these.
    from ..source import open_source
    from ..table import Table
    from ..table_channels import channels_of_tables
    from .known import format_of

    source = open_source(path)
    if not source.size_bytes:
        raise UnreadableError("is empty: it holds no samples. Record or export it again.")
    known = format_of(source)
    if known.library and find_spec(known.library) is None:
        raise UnreadableError(
            f"is {known.name}, and reading that needs {known.library}. "
            "Install it with: pip install 'beatforest[formats]'"
        )
    parts = known.read(source)
    tables = [part for part in parts if isinstance(part, Table)]
    return [part for part in parts if isinstance(part, Channel)] + channels_of_tables(tables, fs)
