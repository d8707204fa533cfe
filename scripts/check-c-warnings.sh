#!/bin/sh
# Compiles the portable C with warnings as errors: for this machine, for a Cortex-M0, and for the
# AVR, whose int has 16 bits. The ports need PlatformIO, so the tests hold them to the same.
set -eu

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for compiler in cc "arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb" "avr-gcc -mmcu=atmega328p"; do
    echo "$compiler -Wall -Wextra -Wconversion -Werror"
    for source in firmware/core/*.c firmware/model/*.c firmware/hil/*.c firmware/app/*.c; do
        $compiler -std=c99 -pedantic -Os -Wall -Wextra -Wconversion -Werror \
            -Ifirmware/core -Ifirmware/model -Ifirmware/hil -Ifirmware/ports \
            -c "$source" -o "$scratch/object.o"
    done
done
