"""Frames on a byte stream: a payload and its CRC-32, delimited and escaped as in SLIP (RFC 1055).

Twin: firmware/hil/bf_hil_frame.c.
"""

import zlib

DELIMITER = b"\xc0"
ESCAPE = b"\xdb"
CRC_BYTES = 4
MAX_PAYLOAD_BYTES = 1024

_ESCAPED_DELIMITER = ESCAPE + b"\xdc"
_ESCAPED_ESCAPE = ESCAPE + b"\xdd"
_MAX_ESCAPED_BYTES = 2 * (MAX_PAYLOAD_BYTES + CRC_BYTES)


def encode_frame(payload: bytes) -> bytes:
    return DELIMITER + _escaped(payload + _crc(payload)) + DELIMITER


class FrameReader:
    """Finds the sound frames in a stream, however it is chunked, and drops all else."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[bytes]:
        """Take more bytes, and return the payloads of the frames that they complete."""
        *finished, unfinished = (self._unfinished + data).split(DELIMITER)
        # One byte over the limit is enough to have the frame refused when it ends.
        self._unfinished = unfinished[: _MAX_ESCAPED_BYTES + 1]
        return [payload for escaped in finished if escaped and (payload := _payload(escaped))]


def _payload(escaped: bytes) -> bytes:
    """What a frame carries, or nothing if it is damaged."""
    content = escaped.replace(_ESCAPED_DELIMITER, DELIMITER).replace(_ESCAPED_ESCAPE, ESCAPE)
    payload, crc = content[:-CRC_BYTES], content[-CRC_BYTES:]
    is_sound = crc == _crc(payload) and _escaped(content) == escaped
    return payload if is_sound and len(payload) <= MAX_PAYLOAD_BYTES else b""


def _escaped(content: bytes) -> bytes:
    return content.replace(ESCAPE, _ESCAPED_ESCAPE).replace(DELIMITER, _ESCAPED_DELIMITER)


def _crc(payload: bytes) -> bytes:
    return zlib.crc32(payload).to_bytes(CRC_BYTES, "little")
