#!/usr/bin/env bash
# Proves the 8-port running adder equal to plain_adder. Exits 0 if it is, 1 if not, and 2 if a tool failed.
# usage: prove.sh [FILE]    FILE holds a running_adder to prove in place of ours
set -euo pipefail
here=$(dirname "$(readlink -f "$0")")
adder=$(readlink -f "${1:-$here/../sv/running_adder.sv}")
latency=6
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# -zinit turns the first value of each register that has none into an input.
yosys -q -f 'verilog -sv' -p '
  prep -flatten -top running_adder_miter
  techmap; opt -fast; dffunmap; aigmap; setundef -zero; opt_clean
  write_aiger -zinit miter.aig
' "$adder" "$here/../sv/first_set.sv" "$here/plain_adder.sv" "$here/running_adder_miter.sv" || exit 2

# Yosys's own `sat` takes minutes here; its ABC first merges the logic that the two sides share.
verdict=$(yosys-abc -q "read miter.aig; frames -F $((latency + 1)) -i; orpos; trim; ifraig; dc2; &get; &glucose")
case $verdict in
  *UNSATISFIABLE*) echo "proved: the 8-port adder equals its specification" ;;
  *SATISFIABLE*)
    echo "refuted: the 8-port adder differs from its specification" >&2
    exit 1
    ;;
  *)
    echo "$verdict" >&2
    exit 2
    ;;
esac
