#!/bin/sh
# Installs the Debian packages that a make target needs and this machine lacks. Where it cannot,
# it names them and succeeds all the same: the demo does without, and the tests that need them skip.
# With REQUIRE_PACKAGES=1 it fails instead.
#
# Usage: system-packages.sh GROUP...
set -eu

# The groups that need a package, the package, and the command that shows it is there ("-" for a
# library, which only dpkg can vouch for).
PACKAGES='
demo,test,bench,fuzz,lint  gcc                      cc
demo,test,bench,fuzz,lint  libc6-dev                -
demo,test,bench,lint       gcc-arm-none-eabi        arm-none-eabi-gcc
demo,test,bench,lint       libnewlib-arm-none-eabi  -
demo,test,bench            qemu-system-arm          qemu-system-arm
test,bench                 qemu-system-misc         qemu-system-riscv32
test,bench                 gcc-riscv64-unknown-elf  riscv64-unknown-elf-gcc
test,bench,lint            gcc-avr                  avr-gcc
test,bench,lint            avr-libc                 -
test,bench                 arduino-core-avr         -
test,bench                 libsimavr-dev            -
test,bench                 libelf-dev               -
test                       g++                      g++
test                       cmake                    cmake
test                       arduino-builder          arduino-builder
test                       avrdude                  avrdude
test                       openocd                  openocd
test                       gdb-multiarch            gdb-multiarch
test                       weka                     weka
test                       chromium                 chromium
test,fuzz                  clang                    clang
test,fuzz                  libclang-rt-dev          -
windows                    gcc-mingw-w64-x86-64-win32  x86_64-w64-mingw32-gcc
windows                    wine                     wine
windows                    wine64                   -
lint                       clang-format             clang-format
lint                       git                      git
make                       make                     make
'
PYTHON=${PYTHON:-python3}

has_command() {
    command -v "$1" >/dev/null 2>&1
}

has_library() {
    ! has_command dpkg-query ||
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

missing_for() {
    if [ "$1" = python ]; then
        "$PYTHON" -c 'import ensurepip' 2>/dev/null || echo python3-venv
        return
    fi
    echo "$PACKAGES" | while read -r groups package program; do
        case ",$groups,:$program" in
        *",$1,"*:-) has_library "$package" || echo "$package" ;;
        *",$1,"*) has_command "$program" || echo "$package" ;;
        esac
    done
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif [ -t 0 ]; then
        sudo "$@"
    else
        sudo -n "$@"
    fi
}

can_install() {
    has_command apt-get && { [ "$(id -u)" = 0 ] || { has_command sudo && as_root true; }; }
}

install() {
    echo "Installing system packages (this may take minutes): $*"
    log=$(mktemp)
    trap 'rm -f "$log"' EXIT
    # One unreachable source fails the update, though the others may have all that we need.
    as_root apt-get update -qq || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        -o Dpkg::Use-Pty=0 -o DPkg::Lock::Timeout=300 "$@" >"$log" 2>&1 ||
        { tail "$log" >&2; return 1; }
}

missing=$(for group in "$@"; do missing_for "$group"; done | sort -u | xargs)
[ -n "$missing" ] || exit 0

# shellcheck disable=SC2086 # one word for each package
if can_install && install $missing; then
    exit 0
fi
echo "warning: these packages are missing and could not be installed: $missing" >&2
echo "On Debian or Ubuntu, as root: apt-get install $missing" >&2
[ "${REQUIRE_PACKAGES:-}" != 1 ]
