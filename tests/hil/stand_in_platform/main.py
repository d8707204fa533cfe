"""The builder of a stand-in for a stock platform. It notes what it is handed, in handed.json.

It compiles the project for this computer, with the native port in place of the board's.
"""

import json
from pathlib import Path

from SCons.Script import COMMAND_LINE_TARGETS, AlwaysBuild, Copy, Default, DefaultEnvironment

env = DefaultEnvironment()
project_dir, build_dir = Path(env["PROJECT_DIR"]), Path(env.subst("$BUILD_DIR"))
sources = env.MatchSourceFiles("$PROJECT_SRC_DIR", env["SRC_FILTER"], ["c", "cpp"])
handed = {
    "platform": env["PIOPLATFORM"],
    "board": env["BOARD"],
    "ports": [name for name in sources if name.startswith("ports/")],
    "targets": COMMAND_LINE_TARGETS,
    "upload_port": env.get("UPLOAD_PORT"),
    "upload_speed": env.get("UPLOAD_SPEED"),
}
Path(env["PROJECT_CORE_DIR"], "handed.json").write_text(json.dumps(handed))

name = env["PIOENV"].removesuffix("_stock")
port = build_dir / "port.c"
port.write_text(
    (project_dir / "ports/native/native.c").read_text().replace('"native"', f'"{name}"')
)
portable = [str(project_dir / name) for name in sources if not name.startswith("ports/")]
includes = " ".join(flag for flag in env["BUILD_FLAGS"] if flag.startswith("-I"))
includes = includes.replace("-Iports/bare_metal", "")
program = env.Command(
    "$BUILD_DIR/firmware.elf", [port, *portable], f"cc {includes} $SOURCES -o $TARGET"
)
suffix = env.BoardConfig().get("upload.suffix")
image = env.Command(f"$BUILD_DIR/firmware{suffix}", program, Copy("$TARGET", "$SOURCE"))
print("RAM:   [=         ]   6.6% (used 1234 bytes from 327680 bytes)")
print("Flash: [==        ]  20.4% (used 23456 bytes from 1310720 bytes)")
AlwaysBuild(env.Alias("upload", image, "echo uploaded"))
Default(image)
