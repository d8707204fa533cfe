"""The `bf_device` fixture: a board under test in your own pytest suite.

pytest loads this in every project where beatforest is installed, so all else is imported late.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .checking.device import Device
    from .checking.results import RecordResult


class NothingComparedWarning(UserWarning):
    """A record agreed only because no beat, no rhythm or no event was compared in it."""


class DeviceUnderTest:
    def __init__(self, device: Device) -> None:
        self.device = device

    def assert_agrees(
        self,
        record: str | Path | ArrayLike,
        *,
        fs: float | None = None,
        lead: str | None = None,
        expect_beats: bool = True,
    ) -> RecordResult:
        """Stream a record, and fail unless the device and the host model agree on every beat.

        `record` is a name or path as `--records` takes it, or whole-number samples at 150 Hz.
        If no beat or no rhythm was compared, a NothingComparedWarning says so. For a signal that
        is meant to hold no beats, give `expect_beats=False`.
        """
        __tracebackhide__ = True
        import numpy as np

        from ..host.data.datasets import find_records
        from ..host.errors import BeatforestError
        from .checking.harness import load_runs

        if isinstance(record, str | Path):
            source, *others = find_records([record])
            if others:
                raise BeatforestError(f"{record} is a set of records. Give one in each call.")
            result = self.device.compare(source.name, load_runs(source, fs, lead))
        else:
            result = self.device.compare("samples", [np.atleast_1d(record)])
        if result.first_mismatch:
            raise AssertionError(
                f"{result.mismatches} mismatches in {result.beats} beats\n"
                + result.first_mismatch.describe()
            )
        if expect_beats or result.beats:
            for message in result.warnings:
                warnings.warn(message, NothingComparedWarning, stacklevel=2)
        return result


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("beatforest", "the board behind the bf_device fixture").addoption
    add("--bf-board", default="native", metavar="BOARD", help="The board to emulate (native).")
    add("--bf-port", metavar="PORT", help="Test the board on this port or pyserial URL instead.")
    add("--bf-baud", type=int, metavar="RATE", help="The port's baud rate (115200).")
    add("--bf-model", default="default", metavar="MODEL", help="A model file or shipped name.")
    add("--bf-rhythm-model", metavar="MODEL", help="A rhythm model's file, or rhythm.")
    add("--bf-events", action="store_true", help="Build and compare the events too.")
    add("--bf-event-limit", action="append", metavar="NAME=VALUE", help="The same, with a limit.")
    add("--bf-firmware", type=Path, metavar="IMAGE", help="Emulate this image, built elsewhere.")


@pytest.fixture(scope="session")
def bf_device(pytestconfig: pytest.Config) -> Iterator[DeviceUnderTest]:
    """The board on --bf-port, or else --bf-board's emulator."""
    from ..host.errors import BeatforestError
    from ..host.event_settings import EventSettings, parse_limits
    from .boards import BAUD
    from .checking.harness import open_board

    options = pytestconfig.option
    limits = options.bf_event_limit or ()
    with ExitStack() as stack:
        try:
            opening = open_board(
                options.bf_board,
                model=options.bf_model,
                rhythm_model=options.bf_rhythm_model,
                events=EventSettings(parse_limits(limits)) if options.bf_events or limits else None,
                port=options.bf_port,
                emulator=options.bf_port is None,
                firmware=options.bf_firmware,
                baud=options.bf_baud or BAUD,
            )
            device = stack.enter_context(opening)
        except BeatforestError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        yield DeviceUnderTest(device)
