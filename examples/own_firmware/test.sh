#!/bin/sh
# Builds the sketch with Arduino's own builder, tests the image in the Uno's emulator and writes
# a report for CI. All goes into ./build. Arguments are passed on to `beatforest hil`.
# On Debian: apt install arduino-builder arduino-core-avr
set -eu
sketch="$(dirname "$0")/own_firmware.ino"

beatforest export --with-hil -o build/libraries/beatforest

# Debian's Arduino core does not compile without DECIMAL_DIG.
mkdir -p build/uno
arduino-builder -compile -fqbn arduino:avr:uno \
    -hardware /usr/share/arduino/hardware -hardware /usr/share/arduino-builder -tools /usr/bin \
    -prefs compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__ \
    -libraries build/libraries -build-path "$PWD/build/uno" "$sketch"

beatforest hil --board uno --emulator --firmware build/uno/own_firmware.ino.hex \
    --junit build/hil.xml "$@"
