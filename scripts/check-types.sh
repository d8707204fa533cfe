#!/bin/sh
# Strict mypy. The folders here are beatforest.host and so on, so mypy must find the checkout
# under that name.
#
# Usage: check-types.sh PYTHON
set -eu

checkout=$PWD
parent=$(mktemp -d)
trap 'rm -rf "$parent"' EXIT

ln -s "$checkout" "$parent/beatforest"
cd "$parent"
MYPYPATH=$parent "$checkout/$1" -m mypy --config-file beatforest/pyproject.toml \
    --cache-dir "$checkout/.mypy_cache"
