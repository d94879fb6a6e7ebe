#!/usr/bin/env bash
# Generates a db4 core, verifies it, and runs a real ECG through its Verilog and back.
set -euo pipefail

banksmith=$1
out=${2:-build/demo}
ecg=$(dirname "$0")/../examples/signals/ecg.csv

run() {
  printf '\n$ banksmith %s\n' "$*"
  "$banksmith" "$@"
}

run gen db4 -o "$out"
run verify "$out"
run sim "$out" "$ecg" -o "$out/ecg-bands.npz" --engine verilator
run sim "$out" "$out/ecg-bands.npz" -o "$out/ecg-back.csv" --engine verilator --inverse

paste "$ecg" "$out/ecg-back.csv" | awk '
  { error = $1 > $2 ? $1 - $2 : $2 - $1; if (error > worst) worst = error; if (!error) exact++ }
  END {
    printf "\nThe ECG came back through the Verilog: %d of %d samples exact, largest error %g.\n",
      exact, NR, worst
  }'
