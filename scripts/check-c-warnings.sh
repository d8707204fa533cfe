#!/bin/sh
# Compiles the portable C with warnings as errors: for this machine, for a Cortex-M0, and for the
# AVR, whose int has 16 bits. The ports need PlatformIO, so the tests hold them to the same.
set -eu

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

folders=$(echo firmware/core firmware/core/*/ firmware/model firmware/hil firmware/app)
includes=$(printf -- '-I%s ' $folders firmware/ports)

for compiler in cc "arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb" "avr-gcc -mmcu=atmega328p"; do
    echo "$compiler -Wall -Wextra -Wconversion -Werror"
    for source in $(find $folders -maxdepth 1 -name '*.c'); do
        $compiler -std=c99 -pedantic -Os -Wall -Wextra -Wconversion -Werror \
            $includes -c "$source" -o "$scratch/object.o"
    done
done
