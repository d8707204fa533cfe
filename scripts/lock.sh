#!/bin/sh
# Rewrites requirements.lock from a new environment. Pins that are in it stay; to move one,
# delete its line first.
set -eu

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

sh scripts/make-venv.sh "$scratch/venv"
"$scratch/venv/bin/python" -m pip install --quiet --no-compile \
    -c requirements.lock -e '.[dask,dev,formats,studies,ziglang]'
{
    echo "# The versions that development and CI use. Rewrite with: make lock"
    "$scratch/venv/bin/python" -m pip list --format=freeze \
        --exclude beatforest --exclude pip --exclude setuptools
} >"$scratch/lock"
mv "$scratch/lock" requirements.lock
