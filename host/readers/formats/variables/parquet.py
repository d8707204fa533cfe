"""Parquet tables, through pyarrow. A cell may hold one sample or a packet of them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...guessing.marks import MAX_MARKS
from ...limits import check_column_count, check_nesting, check_unpacked_size, check_value_count
from ...problems import UnreadableError, library_parsing
from ...source import Source
from ...table import Column, Table
from ...text.values import STAMP_CHARACTERS
from .arrays import tables_from_variables

_ROWS = 1 << 20
_ROWS_OF_LISTS = 256  # only reading them shows how long lists are
_OWN_METADATA = {b"pandas", b"ARROW:schema"}


def read_parquet(source: Source) -> list[Table]:
    if source.read(source.size_bytes - 4, 4) != b"PAR1":
        raise UnreadableError("is truncated: it lacks its end. Copy it again.")
    table = _read_table(source)
    with library_parsing():
        columns = list(zip(table.column_names, table.columns, strict=True))
    variables: dict[str, object] = {
        key.decode(errors="replace"): value[:1000].decode(errors="replace")
        for key, value in (table.schema.metadata or {}).items()
        if key not in _OWN_METADATA
    }
    for name, column in columns:
        variables[name] = _values(name, column, 0)
    return tables_from_variables(variables)


def _read_table(source: Source) -> Any:
    import pyarrow
    from pyarrow import parquet

    file = pyarrow.BufferReader(source.read(0, source.size_bytes))
    with library_parsing():
        metadata = parquet.read_metadata(file)
        # Asking a damaged row group about its columns would end the process.
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        leaves = [metadata.schema.column(index) for index in range(metadata.num_columns)]
        plain = [leaf.path for leaf in leaves if leaf.path == leaf.name]
    check_column_count(len(leaves))
    _check_values(sum(abs(group.num_rows) for group in groups) * len(leaves), source)
    check_unpacked_size(sum(abs(group.total_byte_size) for group in groups), source.size_bytes)
    with library_parsing():  # as a dictionary, a text is held once however often it is repeated
        reader = parquet.ParquetFile(file, read_dictionary=plain)
    batches, listed_values = [], 0
    for batch in _batches(reader, _ROWS if len(plain) == len(leaves) else _ROWS_OF_LISTS):
        batches.append(batch)
        lists = [column for column in batch.columns if pyarrow.types.is_nested(column.type)]
        listed_values += sum(column.nbytes for column in lists) // 8
        _check_values(listed_values, source)
    with library_parsing():
        return pyarrow.Table.from_batches(batches, reader.schema_arrow)


def _batches(reader: Any, rows: int) -> Iterator[Any]:
    with library_parsing():
        for batch in reader.iter_batches(rows, use_threads=False):
            batch.validate(full=True)
            yield batch


def _check_values(count: int, source: Source) -> None:
    check_value_count(count)
    check_unpacked_size(count, source.size_bytes)


def _values(name: str, column: Any, depth: int) -> object:
    """As NumPy holds it. None for what cannot be samples, times or marks."""
    import pyarrow
    from pyarrow import types

    check_nesting(depth)
    kind = column.type
    if types.is_struct(kind):
        fields = zip(kind, column.flatten(), strict=True)
        return {field.name: _values(field.name, part, depth + 1) for field, part in fields}
    if types.is_dictionary(kind):
        return _texts(name, column)
    if types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind):
        is_numeric = types.is_integer(kind.value_type) or types.is_floating(kind.value_type)
        with library_parsing():
            return column.to_numpy() if is_numeric else None
    with library_parsing():
        if types.is_time(kind):
            return column.cast(pyarrow.time64("ns")).cast("int64").cast("duration[ns]").to_numpy()
        if types.is_decimal(kind) or types.is_boolean(kind):
            return column.cast("float64").to_numpy()
        return column.to_numpy() if types.is_primitive(kind) else None


def _texts(name: str, column: Any) -> object:
    with library_parsing():
        whole = column.unify_dictionaries().combine_chunks()
        codes, words = whole.indices.fill_null(-1).to_numpy(), whole.dictionary.to_pylist()
    words = [str(word)[:STAMP_CHARACTERS] for word in words]
    if 1 < len(words) <= MAX_MARKS:
        return Column(name, np.where(codes < 0, np.nan, codes), marks=tuple(words))
    return words[0] if len(words) == 1 else np.array([*words, ""])[codes]
