#!/bin/sh
# Trains each shipped model from its recipe, and fails unless the file is the same to the byte.
#
# Usage: check-recipes.sh PYTHON
set -eu

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for shipped in host/models/*.json; do
    name=$(basename "$shipped" .json)
    "$1" -m beatforest.cli train --recipe "$name" -o "$scratch/$name.json"
    if ! cmp "$scratch/$name.json" "$shipped"; then
        echo "error: the recipe $name no longer gives $shipped. If that is meant, run:" \
            "beatforest train --recipe $name -o $shipped" >&2
        exit 1
    fi
done
