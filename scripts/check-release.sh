#!/bin/sh
# Runs what a release promised against today's package: its tests of the public names, its
# examples, its model files and its recipes, each exactly as it was released.
#
# Usage: check-release.sh BIN_FOLDER COMMIT...    (the folder that holds beatforest and pytest)
set -eu

PATH=$(cd "$1" && pwd):$PATH
shift
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for commit in "$@"; do
    if ! git -C "$checkout" cat-file -e "$commit^{commit}"; then
        echo "error: this clone lacks the release $commit. Run: git fetch --unshallow" >&2
        exit 2
    fi
    mkdir "$scratch/$commit"
    cd "$scratch/$commit"
    git -C "$checkout" archive "$commit" tests examples host/models train/recipes | tar -x

    pytest -q -p no:cacheprovider tests/test_promises.py tests/test_model_version_1.py \
        examples/hil_with_pytest
    sh examples/own_firmware/test.sh --records synthetic

    for model in default paper; do
        beatforest hil --board native --emulator --records synthetic \
            --model "host/models/$model.json" --rhythm-model host/models/rhythm.json
    done

    for recipe in train/recipes/*.toml; do
        if [ -n "${BEATFOREST_DATA:-}" ]; then
            beatforest train --recipe "$recipe" -o "$scratch/trained.json"
        else
            echo "No data: $recipe is read, but not trained."
            python -c 'import sys, beatforest.train as t; t.load_recipe(sys.argv[1])' "$recipe"
        fi
    done
done
