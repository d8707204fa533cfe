"""Reads what an emulator logged of the code that it ran, and finds the calls of bf_push in it."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...host.pipeline.integers import Ints

# QEMU lists each block's instructions when it translates it, and names it each time that it runs.
QEMU_LOG_OPTIONS = ("-d", "in_asm,exec,nochain", "-D")
_TRANSLATION = re.compile(rb"^IN:.*\n((?:.+\n)+)", re.MULTILINE)
_INSTRUCTION = re.compile(rb"^0x([0-9a-f]+):", re.MULTILINE)
_EXECUTION = re.compile(
    rb"Trace \d+: \S+ \[[0-9a-f]+/([0-9a-f]+)/.*\n(?!Stopped execution)"  # stopped ones run again
)


@dataclass(frozen=True)
class Trace:
    """The steps that a chip took, in order. A step is a straight run of instructions."""

    starts: Ints  # addresses
    blocks: Mapping[int, tuple[int, ...]]  # the address of each instruction, by the step's start
    cycles: Ints | None = None  # of each step, where the emulator knows them


@dataclass(frozen=True)
class Calls:
    """What each call of one function took, with all that it called."""

    instructions: Ints
    cycles: Ints | None
    instructions_by_address: Mapping[int, int]  # over all the calls


def read_qemu_trace(path: Path) -> Trace:
    log = path.read_bytes()
    listings = (_INSTRUCTION.findall(listing) for listing in _TRANSLATION.findall(log))
    blocks = [tuple(int(address, 16) for address in listing) for listing in listings if listing]
    starts = np.fromiter((int(found[1], 16) for found in _EXECUTION.finditer(log)), np.int64)
    return Trace(starts, {block[0]: block for block in blocks})


def read_simavr_trace(path: Path) -> Trace:
    """The bridge writes each instruction's address, and below it 12 bits of cycles."""
    starts, cycles = np.divmod(np.fromfile(path, np.uint32).astype(np.int64), 1 << 12)
    blocks = {start: (start,) for start in np.flatnonzero(np.bincount(starts)).tolist()}
    return Trace(starts, blocks, cycles)


def find_calls(trace: Trace, entry: int, caller: range) -> Calls:
    """Each call runs from a step at `entry` up to the next step among the caller's addresses."""
    in_caller = np.flatnonzero((trace.starts >= caller.start) & (trace.starts < caller.stop))
    firsts = np.flatnonzero(trace.starts == entry)
    ends = in_caller[np.searchsorted(in_caller, firsts)]

    def sum_by_call(costs: Ints) -> Ints:
        running = np.concatenate([[0], np.cumsum(costs)])
        sums: Ints = running[ends] - running[firsts]
        return sums

    known_starts = sorted(trace.blocks)
    block_of_step = np.searchsorted(known_starts, trace.starts)
    block_lengths = np.array([len(trace.blocks[start]) for start in known_starts])
    in_calls = [block_of_step[first:end] for first, end in zip(firsts, ends, strict=True)]
    by_address: Counter[int] = Counter()
    for block, runs in enumerate(np.bincount(np.concatenate(in_calls)).tolist()):
        by_address.update(dict.fromkeys(trace.blocks[known_starts[block]], runs))
    return Calls(
        instructions=sum_by_call(block_lengths[block_of_step]),
        cycles=None if trace.cycles is None else sum_by_call(trace.cycles),
        instructions_by_address=+by_address,
    )
