"""Builds the installed Arduino AVR core."""

import sys

from flashing.arduino_core import find_arduino_core
from SCons.Script import DefaultEnvironment

env = DefaultEnvironment()
root = find_arduino_core()
if root is None:
    print("error: no Arduino AVR core. Install it, or set ARDUINO_AVR_DIR.", file=sys.stderr)
    env.Exit(1)

core = root / "cores" / "arduino"
variant = root / "variants" / env.BoardConfig().get("build.variant")
env.Append(
    CPPDEFINES=[("F_CPU", "$BOARD_F_CPU"), ("ARDUINO", 10819), "ARDUINO_ARCH_AVR"],
    CPPPATH=[str(core), str(variant)],
    # Let a program that is too large link all the same, so that its size can be reported.
    LINKFLAGS=["-Wl,--defsym=__TEXT_REGION_LENGTH__=1M,--defsym=__DATA_REGION_LENGTH__=60K"],
    CXXFLAGS=["-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics"],
)

core_env = env.Clone(CFLAGS=["-std=gnu11"])
# avr-gcc 5 hides DECIMAL_DIG from C++, and the String class needs it.
core_env.Append(CPPDEFINES=[("DECIMAL_DIG", "__DECIMAL_DIG__")], CCFLAGS=["-w"])
env.Prepend(LIBS=[core_env.BuildLibrary("$BUILD_DIR/arduino", str(core))])
