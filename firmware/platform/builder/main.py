"""Builds the program and its flash images, and defines the upload target."""

import shutil
import sys
from pathlib import Path
from typing import Any

from SCons.Script import COMMAND_LINE_TARGETS, AlwaysBuild, Default, DefaultEnvironment

env = DefaultEnvironment()
sys.path.append(str(Path(env.PioPlatform().get_dir()).resolve().parent))

from flashing.boards import BOARDS  # noqa: E402
from flashing.upload import UploadError, upload  # noqa: E402
from flashing.zig import ZIG_CC, find_zig  # noqa: E402

board = BOARDS[env["BOARD"]]


def use_cross_compiler() -> None:
    prefix = board.compiler.removesuffix("gcc")
    machine_flags = list(board.machine_flags)
    env.Replace(
        CC=board.compiler,
        CXX=f"{prefix}g++",
        AR=f"{prefix}ar",
        RANLIB=f"{prefix}ranlib",
        OBJCOPY=f"{prefix}objcopy",
        SIZETOOL=f"{prefix}size",
        PROGNAME="firmware",
        PROGSUFFIX=".elf",
    )
    env.Append(
        ASPPFLAGS=machine_flags,
        CCFLAGS=[*machine_flags, "-Os", "-g", "-ffunction-sections", "-fdata-sections"],
        LINKFLAGS=[*machine_flags, "-Wl,--gc-sections"],
    )
    if not env.get("PIOFRAMEWORK"):
        env.Append(CCFLAGS=["-ffreestanding"], LINKFLAGS=["-nostdlib"], LIBS=["gcc"])


def flash_images(program: Any) -> list[Any]:
    return [
        env.Command(
            f"$BUILD_DIR/firmware.{suffix}",
            program,
            env.VerboseAction(f"$OBJCOPY -O {form} -R .eeprom $SOURCE $TARGET", "Writing $TARGET"),
        )
        for suffix, form in (("hex", "ihex"), ("bin", "binary"))
    ]


def upload_action(target: Any, source: Any, env: Any) -> None:
    tool_options = list(env.get("UPLOAD_FLAGS", []))
    if "avrdude" in board.upload_methods:
        tool_options.insert(0, f"-b{env['UPLOAD_SPEED']}")
    try:
        upload(
            board,
            Path(env.subst("$BUILD_DIR")),
            port=env.get("UPLOAD_PORT") or None,
            method=env.get("UPLOAD_PROTOCOL") or None,
            tool_options=tool_options,
        )
    except UploadError as error:
        print(f"cannot upload: {error}", file=sys.stderr)
        env.Exit(1)


if board.target == "native":
    env.Replace(CC=board.compiler)
    if not shutil.which(board.compiler) and (zig := find_zig()):
        env.PrependENVPath("PATH", str(Path(zig).parent))
        env.Replace(CC=f"zig {' '.join(ZIG_CC)}", AR="zig ar", RANLIB="zig ranlib")
    env.Append(CCFLAGS=["-O2"])
else:
    use_cross_compiler()
env.Append(CFLAGS=["-std=c99"])

outputs: list[Any] = []
if "nobuild" not in COMMAND_LINE_TARGETS:
    program = env.BuildProgram()
    outputs = program if board.target == "native" else flash_images(program)

AlwaysBuild(env.Alias("nobuild"))
AlwaysBuild(env.Alias("upload", outputs, env.VerboseAction(upload_action, "Uploading")))
Default(env.Alias("buildprog", outputs))
