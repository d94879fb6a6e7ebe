#!/usr/bin/env bash
# Adds a design, and what it makes of some noise, to those that every later release must rebuild.
#
# usage: store_design.sh BANKSMITH NAME SPEC [--set KEY=VALUE]...

set -euo pipefail

banksmith=$1
folder=$(dirname "$0")/../tests/cli/stored/$2
shift 2
if [ -e "$folder" ]; then
  echo "error: $folder exists, and a stored design never changes" >&2
  exit 2
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
new=$scratch/new
mkdir "$new"
"$banksmith" gen "$@" -o "$scratch/out" >/dev/null
cp "$scratch/out/design.json" "$new"

# Seven bits without a sign suit any input of eight or more. A complex one takes two columns.
shape="96 1"
if grep -q '"dimensions":2' "$new/design.json"; then
  shape="12 11"
elif grep -q '"complex":true' "$new/design.json"; then
  shape="96 2"
fi
echo "$shape" | awk '{
  for (at = 1; at <= $1 * $2; at++) {
    state = (state * 75 + 74) % 65537
    printf "%d%s", state % 128, at % $2 ? "," : "\n"
  }
}' >"$new/input.csv"

"$banksmith" sim "$new/design.json" "$new/input.csv" -o "$new/forward.npz" >/dev/null
if grep -q '"role": "synthesis"' "$scratch/out/manifest.json" &&
  ! grep -q '"role": "chain"' "$scratch/out/manifest.json"; then
  "$banksmith" sim "$new/design.json" "$new/forward.npz" -o "$new/back.npz" --inverse >/dev/null
fi
mkdir -p "$(dirname "$folder")"
mv "$new" "$folder"
