"""The data sets of an HDF5 file, such as MATLAB 7.3 and OpenSignals write, through h5py."""

import re
import sys
from typing import Any

import numpy as np

from ...limits import check_unpacked_size
from ...problems import DamagedError, library_parsing
from ...source import Source
from ...table import Table
from .arrays import tables_from_variables

_MAGIC = b"\x89HDF\r\n\x1a\n"
# MATLAB's own bookkeeping, and OpenSignals' summaries for zooming.
_NO_SIGNAL = re.compile(r"#|(.*/)?support/level_\d+/")
_DEVICE_ADDRESS = re.compile(r"(?i)([\da-f]{2}:){5}[\da-f]{2}/")
_SENSOR_KEYS = ("sensor", "modality")


def is_hdf5(source: Source) -> bool:
    return _MAGIC in {source.head[:8], source.head[512:520]}


def read_hdf5(source: Source) -> list[Table]:
    import h5py

    with source.open() as file:
        with library_parsing():
            hdf5 = h5py.File(file)
        with hdf5:
            return tables_from_variables(_hdf5_variables(hdf5, source.size_bytes))


def _hdf5_variables(hdf5: Any, file_bytes: int) -> dict[str, object]:
    items = {"": hdf5}
    with library_parsing():
        hdf5.visititems(items.__setitem__)
    items = {str(name): item for name, item in items.items() if not _NO_SIGNAL.match(str(name))}
    sizes = {name: _stored_bytes(item) for name, item in items.items()}
    stored = {name: size for name, size in sizes.items() if size is not None}
    check_unpacked_size(sum(stored.values()), file_bytes)
    devices = sorted({address[0] for name in stored if (address := _DEVICE_ADDRESS.match(name))})
    datasets = {_name(n, items[n], devices): _hdf5_value(items[n]) for n in stored}
    return _settings(items, devices) | datasets


def _settings(items: dict[str, Any], devices: list[str]) -> dict[str, object]:
    """Every attribute. Where owners differ, as two sensors do in their rates, each is named."""
    by_key: dict[str, dict[str, object]] = {}
    for path, item in items.items():
        for key, value in _attributes(item).items():
            by_key.setdefault(key, {})[path] = value
    settings: dict[str, object] = {}
    for key, by_owner in by_key.items():
        agree = len({str(value) for value in by_owner.values()}) == 1
        for path, value in by_owner.items():
            settings[key if agree else f"{_name(f'{path}/', items[path], devices)} {key}"] = value
    return settings


def _name(path: str, dataset: Any, devices: list[str]) -> str:
    """With the sensor that it states. In a device's address, D2 would be taken for a lead."""
    if address := _DEVICE_ADDRESS.match(path):
        device = f"device {devices.index(address[0]) + 1}/" if len(devices) > 1 else ""
        path = device + path[address.end() :]
    stated = [value for key, value in _attributes(dataset).items() if key in _SENSOR_KEYS]
    texts = [v.decode(errors="replace") if isinstance(v, bytes) else v for v in stated]
    return " ".join([path.replace("/", "."), *(t[:20] for t in texts if isinstance(t, str))])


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
