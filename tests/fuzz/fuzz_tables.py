"""Fuzz the text table reader with atheris, for FUZZ_SECONDS.

Raw bytes would seldom make a table, so an input is a head and a few row patterns, in which the
bytes 0x80 and up stand for a time, a counter or a sample. It is also spliced in as damage.
"""

import io
import math
import warnings

import atheris
import numpy as np
from python_fuzzer import fuzz

with atheris.instrument_imports(include=["beatforest"]):
    from beatforest.host.readers.guessing.lead import choose_channel
    from beatforest.host.readers.problems import UnreadableError
    from beatforest.host.readers.table_channels import channels_of_tables
    from beatforest.host.readers.text.reader import read_text_table

ROWS = 80
FIELDS = {
    "\x80": [f"{math.sin(i / 3) ** 9:.3f}" for i in range(ROWS)],
    "\x81": [f"{i / 250:.3f}" for i in range(ROWS)],
    "\x82": [str(i % 16) for i in range(ROWS)],
    "\x83": [f"23:59:59.{i * 4:03}" for i in range(ROWS)],
    "\x84": [str(4 * i + 900 * (i > 50)) for i in range(ROWS)],
    "\x85": [f"{math.cos(i):.2f}".replace(".", ",") for i in range(ROWS)],
    "\x86": [str(i // 8) for i in range(ROWS)],
    "\x87": [",".join(map(str, np.arange(300) % 7))] * 2 + [""] * ROWS,
    "\x88": [f"{i / 200_000 + 1200 * (i > 40):.6f}" for i in range(ROWS)],
    "\x89": ["ECG" if i % 9 else "hr" for i in range(ROWS)],
    "\x8a": ["E" if i % 9 else "" for i in range(ROWS)],
    "\x8b": [str(i % 7) if i % 9 else "" for i in range(ROWS)],
    "\x8c": [str(1_700_000_000 + i + i // 12) for i in range(ROWS)],
}
SEEDS = (
    b"time_s,ecg_mv\0\x81,\x80\0nan",
    b"Rate: 250 Hz\nUnit;uV\0\x82;\x85\0!",
    b"boot\0\x83 -> ecg:\x80\0\x83 -> !",
    b'# {"column": ["n", "a"]}\0\x84\t"\x80"\0',
    b"a,fs,signal\0x,250,[\x87]\0",
    b"t,LO+,II\x002024-02-01T\x83+01:00,\x86,\x80\0\n\n",
    b"time_s,a,b\0\x88,\x80,\x85\0",
    b"t,k,v\0\x81,\x89,\x80\0\x81,acc,1,2",
    b"ms,k,Fp1,ecg\0\x8c,\x8a,\x80,\x8b\0,,,",
)


def check(data):
    head, pattern, damage = [*data[1:].decode("latin-1").split("\0"), "", ""][:3]
    options = data[0] if data else 0
    patterns = [damage if row in (options // 2, options // 3) else pattern for row in range(ROWS)]
    rows = ["".join(FIELDS[c][i] if c in FIELDS else c for c in p) for i, p in enumerate(patterns)]
    text = io.StringIO("\n".join([head, *rows]), newline=None)
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="error"):
            channels = channels_of_tables([read_text_table(text)], 250 if options % 2 else None)
            channel, _ = choose_channel(channels, None)
    except UnreadableError:
        return
    count = min(channel.sample_count, 10_000)
    assert channel.rate_hz >= 0
    assert len(channel.read(0, count)) == count


if __name__ == "__main__":
    seeds = [bytes([90 + number]) + seed for number, seed in enumerate(SEEDS)]
    fuzz(check, seeds, "-max_len=200", "-len_control=0", "-timeout=20")
