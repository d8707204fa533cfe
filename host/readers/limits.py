"""How large an input may be. Each limit is far above real use. See docs/guides/recordings.md."""

from .problems import UnreadableError

MIN_RATE_HZ = 100
SLOWEST_CLOCK_HZ = 90  # a loop that is meant to run at 100 Hz runs a little slower
MAX_RATE_HZ = 200_000
MIN_DURATION_S = 1
MAX_DURATION_DAYS = 60
MAX_SAMPLES = 4_000_000_000
MAX_LOST_SAMPLES = 250_000_000
MAX_LOST_PER_STORED = 1000

MAX_COLUMNS = 1024
MAX_VALUES = 250_000_000  # in a table or in arrays, which are held in memory
MAX_TEXT_BYTES = 4 << 30
MAX_JSON_BYTES = 64 << 20
MAX_XML_BYTES = 256 << 20
MAX_XML_TAGS = 2_000_000
MAX_LINE_CHARACTERS = 16 << 20
MAX_PREAMBLE_LINES = 10_000
MAX_NESTING = 32  # structures, cells or lists within each other

MAX_UNPACKED_BYTES = 1 << 30
MAX_PACKING_RATIO = 100  # an ECG packs 2 to 20 times
ALWAYS_UNPACKED_BYTES = 16 << 20


def check_unpacked_size(unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > max(ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * packed_bytes):
        raise UnreadableError(
            f"unpacks to over {MAX_PACKING_RATIO} times its size, which is past the limit and "
            "looks like a compression bomb. If you trust it, save it without compression."
        )
    if unpacked_bytes > MAX_UNPACKED_BYTES:
        raise UnreadableError(
            f"unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GiB. "
            "Save it without compression, or as EDF or WFDB."
        )


def check_value_count(count: int) -> None:
    if count > MAX_VALUES:
        raise UnreadableError(
            f"holds more than the limit of {MAX_VALUES:,} values. "
            "Split it, or save it as EDF or WFDB."
        )


def check_column_count(count: int) -> None:
    if count > MAX_COLUMNS:
        raise UnreadableError(
            f"has {count:,} columns, past the limit of {MAX_COLUMNS:,}. Keep only the ECG and time."
        )


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise UnreadableError(
            f"nests its data deeper than the limit of {MAX_NESTING} levels. Save plain arrays."
        )
