#!/usr/bin/env bash
# Generates and verifies every named wavelet at a range of input widths.
#
#   sweep.sh BANKSMITH [STRIDE [GEN FLAGS...]]
#
# A stride of 1 takes every width from 2 to 32 bits for every wavelet. A stride of n takes every
# n-th pair, so that all wavelets (for n up to 31) and all widths still come up.
set -euo pipefail

banksmith=$1
stride=${2:-1}
shift $(($# < 2 ? $# : 2))
wavelets=(haar db{1..38} sym{2..20} coif{1..17} dmey
  {bior,rbio}{1.1,1.3,1.5,2.2,2.4,2.6,2.8,3.1,3.3,3.5,3.7,3.9,4.4,5.5,6.8})
interfaces=(axi-stream strobe)

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

passed=0 failed=0
for ((pair = 0; pair < ${#wavelets[@]} * 31; pair += stride)); do
  wavelet=${wavelets[pair / 31]}
  flags=(--set "input.bits=$((pair % 31 + 2))"
    --set "hardware.interface=${interfaces[(passed + failed) % 2]}" "$@")
  if { "$banksmith" gen "$wavelet" "${flags[@]}" -o "$work/core" &&
    "$banksmith" verify "$work/core" --simulator verilator; } >"$work/log" 2>&1; then
    passed=$((passed + 1))
  else
    failed=$((failed + 1))
    echo "FAILED: $wavelet ${flags[*]}"
    grep -A3 -E '^error|panicked' "$work/log" || true
  fi
done
echo "$passed passed, $failed failed"
((failed == 0))
