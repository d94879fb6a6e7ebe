#!/usr/bin/env bash
# Rewrites the cores in hdl_out/ from the examples that they show.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for example in ecg-db4 ice40-db2 lattice lifting-53 rational-db4; do
  "$1" gen "examples/$example.toml" -o "$work/$example" >/dev/null
  cp "$work/$example"/rtl/*.v hdl_out/
done
