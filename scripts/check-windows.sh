#!/bin/sh
# Cross-compiles the native port for Windows, and compares it with the host model under Wine.
#
# Usage: check-windows.sh BEATFOREST RECORD...
set -eu

beatforest=$1
shift
scratch=$(mktemp -d)
# A Wine folder of our own. Without the two overrides, Wine would offer to download .NET and Gecko.
export WINEPREFIX="$scratch/wine" WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml="
trap 'wineserver -k || true; wineserver -w; rm -rf "$scratch"' EXIT

"$beatforest" export --with-hil --with-rhythm --with-events -o "$scratch/library" >/dev/null
x86_64-w64-mingw32-gcc -std=c99 -O2 -Wall -Wextra -Wconversion -Werror \
    -Ifirmware/ports -Ifirmware/app -I"$scratch/library/src" \
    firmware/ports/native/native.c firmware/app/app.c "$scratch"/library/src/*.c \
    -o "$scratch/program.exe"
printf '#!/bin/sh\nexec wine "$(dirname "$0")/program.exe"\n' >"$scratch/program"
chmod +x "$scratch/program"

# Wine's first start takes longer than hil waits for a board.
mkdir "$WINEPREFIX"
wineserver -p
wine wineboot --init >/dev/null 2>&1 </dev/null
"$beatforest" hil --board native --firmware "$scratch/program" --with-rhythm --with-events --records "$@"
