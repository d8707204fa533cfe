#!/bin/sh
# Builds the sdist and from it the wheel, installs that away from the checkout, and uses it as a
# newcomer would, from a folder with spaces and accents in its name.
#
# Usage: try-wheel.sh PYTHON [REQUIREMENT]    (a requirement such as git+file://... is
#                                              installed in place of the wheel)
set -eu

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
home="$scratch/Zoë's cœur à l'essai"
mkdir "$home"

if [ $# -lt 2 ]; then
    "$1" -m build --outdir "$scratch/dist" . >"$scratch/build.log" 2>&1 ||
        { cat "$scratch/build.log"; exit 1; }
    "$1" scripts/check_wheel.py "$scratch"/dist/*.whl
    set -- "$1" "$scratch"/dist/*.whl
fi
"$1" -m venv "$home/env"
"$home/env/bin/python" -m pip install --quiet -c requirements.lock "$2"

cd "$home"
export PATH="$home/env/bin:$PATH" BEATFOREST_CACHE="$home/le cache" BEATFOREST_OFFLINE=1
unset BEATFOREST_DATA
touch "$scratch/installed"

python - <<'PYTHON'
import numpy
from beatforest.host.simulator import simulate

numpy.savetxt("mon ECG.txt", simulate(60).samples, fmt="%d")
PYTHON

set -x
# Both at once, on one empty cache.
beatforest hil --board microbit --emulator --records "mon ECG.txt" --fs 150 &
first=$!
beatforest demo
wait $first
beatforest classify "mon ECG.txt" --fs 150 -o "les battements.csv" --report "le résumé.html"
grep -q ,V, "les battements.csv"
for backend in packed emlearn m2cgen; do
    beatforest export --backend $backend -o "bibliothèque $backend"
    cc -c -I "bibliothèque $backend/src" "bibliothèque $backend"/src/*.c
done
set +x

written=$(find env -type f -newer "$scratch/installed" ! -name '*.pyc')
if [ -n "$written" ]; then
    echo "error: the commands wrote into the installed package: $written" >&2
    exit 1
fi
