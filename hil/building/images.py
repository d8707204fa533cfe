"""Reads firmware images: ELF, Intel HEX or raw binary."""

import io
from pathlib import Path

from elftools.common.exceptions import ELFError
from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection
from intelhex import IntelHex, IntelHexError

from ...host.errors import BeatforestError
from ..boards import Board

_ELF_MAGIC = b"\x7fELF"
_ELF_MACHINES = {"arm": "EM_ARM", "avr": "EM_AVR", "riscv64": "EM_RISCV"}  # by compiler prefix
_MAX_FILE_BYTES = 256 * 2**20

Piece = tuple[int, bytes]  # an address, and what is there


def measure_elf(path: Path) -> tuple[int, int]:
    """The bytes of flash and of static RAM that a program takes; zeros if it is not ELF."""
    content = path.read_bytes()
    if not content.startswith(_ELF_MAGIC):
        return 0, 0
    sections = ELFFile(io.BytesIO(content)).iter_sections()
    loaded = [section for section in sections if section["sh_flags"] & SH_FLAGS.SHF_ALLOC]
    return (
        sum(section["sh_size"] for section in loaded if section["sh_type"] != "SHT_NOBITS"),
        sum(section["sh_size"] for section in loaded if section["sh_flags"] & SH_FLAGS.SHF_WRITE),
    )


def tables_end(path: Path) -> int:
    """Where an AVR program's constant tables end. Its linker puts them before the constructors."""
    symbols = ELFFile(io.BytesIO(path.read_bytes())).get_section_by_name(".symtab")
    marks = isinstance(symbols, SymbolTableSection) and symbols.get_symbol_by_name("__ctors_start")
    return int(marks[0]["st_value"]) if marks else 0


def read_flash(board: Board, path: Path) -> bytes:
    """What the image puts in the board's flash, from the address where programs start."""
    pieces = _read_pieces(board, path)
    end = board.flash_start + board.flash_bytes + board.bootloader_bytes
    # Data outside the flash, such as fuses and EEPROM, is not emulated.
    pieces = [(address, data) for address, data in pieces if board.flash_start <= address < end]
    if not pieces or any(address + len(data) > end for address, data in pieces):
        raise BeatforestError(
            f"{path} does not fit the flash of the {board.revision}, from {board.flash_start:#x} "
            f"to {end:#x}. Give an image that was linked for it, or choose another --board."
        )
    flash = bytearray(b"\xff" * (max(at + len(data) for at, data in pieces) - board.flash_start))
    for address, data in pieces:
        offset = address - board.flash_start
        flash[offset : offset + len(data)] = data
    return bytes(flash)


def _read_pieces(board: Board, path: Path) -> list[Piece]:
    remedy = "Give an .elf, .hex or .bin file."
    try:
        if not path.is_file() or not 0 < path.stat().st_size <= _MAX_FILE_BYTES:
            raise BeatforestError(f"{path} is missing, empty or too large for an image. {remedy}")
        content = path.read_bytes()
        if content.startswith(_ELF_MAGIC):
            return _elf_pieces(board, path, ELFFile(io.BytesIO(content)))
        if path.suffix.lower() in (".hex", ".ihex"):
            return _hex_pieces(content.decode("utf-8-sig"))
    except (OSError, ValueError, OverflowError, ELFError, IntelHexError) as error:
        raise BeatforestError(f"cannot read the image {path}: {error}. {remedy}") from error
    if path.suffix.lower() != ".bin":
        raise BeatforestError(f"{path} is not a firmware image. {remedy}")
    return [(board.flash_start, content)]


def _elf_pieces(board: Board, path: Path, elf: ELFFile) -> list[Piece]:
    if elf["e_machine"] != _ELF_MACHINES.get(board.compiler.partition("-")[0], elf["e_machine"]):
        raise BeatforestError(
            f"{path} was built for another processor than the {board.revision}'s. "
            "Choose its board with --board."
        )
    segments = [segment for segment in elf.iter_segments("PT_LOAD") if segment["p_filesz"]]
    if any(segment["p_offset"] + segment["p_filesz"] > elf.stream_len for segment in segments):
        raise ValueError("it is cut short")
    return [(segment["p_paddr"], segment.data()) for segment in segments]


def _hex_pieces(text: str) -> list[Piece]:
    lines = text.upper().split()
    if ":00000001FF" not in lines:
        raise ValueError("it has no end record")
    records = IntelHex(io.StringIO("\n".join(lines)))
    return [(start, records.gets(start, stop - start)) for start, stop in records.segments()]
