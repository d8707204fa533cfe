#!/bin/sh
# Makes a virtual environment with pip in the folder given, unless a working one is there.
set -eu

venv=$1
PYTHON=${PYTHON:-python3}

fail() {
    echo "error: $1" >&2
    exit 2
}

if "$venv/bin/python" -c 'import pip' 2>/dev/null; then
    exit 0
fi
"$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null ||
    fail "$PYTHON is missing or older than 3.11. Install one and name it: make PYTHON=python3.12"

echo "Making the virtual environment $venv"
if "$PYTHON" -c 'import ensurepip' 2>/dev/null; then
    "$PYTHON" -m venv "$venv"
elif "$PYTHON" -c 'import pip' 2>/dev/null; then
    # Debian's Python lacks ensurepip until root installs it, but the system's pip can stand in.
    "$PYTHON" -m venv --without-pip "$venv"
    "$PYTHON" -m pip --python "$venv/bin/python" install --quiet pip
else
    fail "$PYTHON cannot make a virtual environment. Install the package python3-venv."
fi
