"""The C core, compiled for this computer, behind the methods of the host model's Stream."""

import os
import struct
import subprocess
import tempfile
import weakref
from contextlib import suppress
from enum import IntEnum
from functools import lru_cache
from pathlib import Path
from typing import IO, Self

import numpy as np
from numpy.typing import ArrayLike

from ..codegen.library import library_sources
from ..codegen.native_build import build_program
from ..host.errors import BeatforestError
from ..host.event_settings import EventSettings
from ..host.model import Model
from ..host.pipeline.events import Event
from ..host.pipeline.forest import CLASS_COUNT
from ..host.pipeline.integers import Samples
from ..host.pipeline.rhythm import Rhythm
from ..host.pipeline.signal_check import SignalStatus
from ..host.storage import cache_dir
from ..host.stream import Beat

DRIVER = Path(__file__).with_suffix(".c")
MAX_PUSH_SAMPLES = 32768  # the driver's buffer
MAX_GAP_SAMPLES = 2**32 - 1

PLAIN_FLAGS = ("-std=c99", "-O2")
SANITIZED_FLAGS = ("-std=c99", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")


class _Command(IntEnum):
    PUSH = 0
    GAP = 1
    FLUSH = 2
    RHYTHM = 3
    PUSH_MANY = 4


class CoreCrashError(RuntimeError):
    """The C core stopped. The message holds what it printed, such as a sanitizer's report."""


class NativeStream:
    """Runs the exported C in a process of its own, which ends when the stream is dropped.

    With `sanitize`, the address and undefined-behaviour sanitizers watch it.
    """

    def __init__(
        self,
        model: Model,
        backend: str = "packed",
        sanitize: bool = False,
        rhythm_model: Model | None = None,
        events: EventSettings | None = None,
    ) -> None:
        self.model = model
        self.rhythm_model = rhythm_model
        self.signal_status = SignalStatus(0)
        self.heart_rate_bpm = 0
        self.events, self.ventricular_evidence = Event(0), 0
        builds_dir = cache_dir() / "native-core"
        program = _program(model, rhythm_model, events, backend, sanitize, builds_dir)
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        self._process = subprocess.Popen(
            [program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | {"ASAN_OPTIONS": "detect_leaks=0"},  # the core has no heap
        )
        self.close = weakref.finalize(self, _stop, self._process, self._errors)
        self.push([])  # fetches the status after bf_init

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def push(self, samples: ArrayLike) -> list[Beat]:
        values, beats = _as_int16(samples), []
        for block in np.split(values, range(MAX_PUSH_SAMPLES, len(values), MAX_PUSH_SAMPLES)):
            beats += self._request(_Command.PUSH, len(block), block.tobytes())
        return beats

    def push_until_beat(self, samples: ArrayLike) -> tuple[int, list[Beat]]:
        """One call of bf_push_many, on 32,768 samples at most: how many it took, and any beat."""
        block = _as_int16(samples)[:MAX_PUSH_SAMPLES]
        self._send(_Command.PUSH_MANY, len(block), block.tobytes())
        return self._read(1)[0], self._read_reply()

    def gap(self, missing_samples: int) -> None:
        if missing_samples < 0:
            raise BeatforestError(f"a gap cannot last {missing_samples} samples. Give 0 or more.")
        for start in range(0, max(missing_samples, 1), MAX_GAP_SAMPLES):
            self._request(_Command.GAP, min(missing_samples - start, MAX_GAP_SAMPLES))

    def flush(self) -> list[Beat]:
        return self._request(_Command.FLUSH, 0)

    def rhythm(self) -> Rhythm:
        if self.rhythm_model is None:
            raise BeatforestError("this stream has no rhythm model. Give it one as rhythm_model.")
        self._send(_Command.RHYTHM, 0)
        (label, confidence), votes = self._read(2), self._read(CLASS_COUNT)
        features = self._read(len(self.rhythm_model.features))
        self._read_reply()
        return Rhythm(chr(label), confidence, features, votes)

    def _request(self, command: _Command, count: int, payload: bytes = b"") -> list[Beat]:
        self._send(command, count, payload)
        return self._read_reply()

    def _send(self, command: _Command, count: int, payload: bytes = b"") -> None:
        assert self._process.stdin
        with suppress(BrokenPipeError):  # reading the reply then reports the crash
            self._process.stdin.write(struct.pack("=II", command, count) + payload)
            self._process.stdin.flush()

    def _read_reply(self) -> list[Beat]:
        beats = []
        while self._read(1) == (1,):
            sample, label, confidence, rr_samples = self._read(4)
            votes, features = self._read(CLASS_COUNT), self._read(len(self.model.features))
            beats.append(Beat(sample, chr(label), confidence, rr_samples, features, votes))
        status, self.heart_rate_bpm, events, self.ventricular_evidence = self._read(4)
        self.signal_status, self.events = SignalStatus(status), Event(events)
        return beats

    def _read(self, count: int) -> tuple[int, ...]:
        assert self._process.stdout
        reply = self._process.stdout.read(8 * count)
        if len(reply) < 8 * count:
            status = self._process.wait()
            self._errors.seek(0)
            report = self._errors.read().decode(errors="replace")
            raise CoreCrashError(f"the C core stopped with status {status}\n{report}")
        return struct.unpack(f"={count}q", reply)


def _as_int16(samples: ArrayLike) -> Samples:
    values = np.atleast_1d(samples).astype(np.int16)
    if values.ndim != 1 or not np.array_equal(values, np.atleast_1d(samples)):
        raise BeatforestError("a stream takes one lead of int16 samples. Convert them first.")
    return values


@lru_cache(maxsize=16)
def _program(
    model: Model,
    rhythm_model: Model | None,
    events: EventSettings | None,
    backend: str,
    sanitize: bool,
    builds_dir: Path,
) -> Path:
    sources = library_sources(model, backend, rhythm_model=rhythm_model, events=events)
    sources[DRIVER.name] = DRIVER.read_text(encoding="utf-8")
    return build_program(sources, SANITIZED_FLAGS if sanitize else PLAIN_FLAGS, builds_dir)


def _stop(process: subprocess.Popen[bytes], errors: IO[bytes]) -> None:
    process.kill()
    with suppress(BrokenPipeError), errors, process:  # leaving these closes the pipes and waits
        pass
