"""The `data` argument of training and scoring."""

import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class DataOptions:
    """Where records are found, and how to read files: the flags --data, --fs and --lead."""

    data_dir: Path | None = None
    fs: float | None = None
    lead: str | None = None


Data = DataOptions | str | os.PathLike[str] | None
"""The options, or just their folder. With None it is BEATFOREST_DATA, or else the cache."""


def data_options(data: Data) -> DataOptions:
    if isinstance(data, DataOptions):
        return data
    return DataOptions(None if data is None else Path(data))
