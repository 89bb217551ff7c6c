#!/usr/bin/env bash
# Synthesizes blocks to two-input gates with Yosys, and prints a table row for each port count.
# usage: measure.sh MODULE PORTS...
set -euo pipefail
if (($# < 2)); then
  echo "usage: $0 running_adder|banyan|arbiter PORTS..." >&2
  exit 2
fi
here=$(dirname "$(readlink -f "$0")")
top=$1
shift

echo '| Block | Ports | Gates | Flip-flops | Depth |'
for ports; do
  yosys -q -p "
    hierarchy -top $top -chparam Ports $ports
    synth -flatten -noabc -top $top
    dffunmap
    abc -g AND,NAND,OR,NOR,XOR,XNOR,ANDNOT,ORNOT,MUX -script +strash;dc2;balance;map
    opt_clean
    tee -o /dev/stdout stat
    tee -o /dev/stdout ltp -noff
  " -f 'verilog -sv -defer' "$here"/../sv/*.sv |
    awk -v top="$top" -v ports="$ports" '
      $1 ~ /^\$_DFF/ { flops += $2; next }
      $1 ~ /^\$_/ { gates += $2 }
      /Longest topological path/ { gsub(/.*length=|\).*/, ""); depth = $0 }
      END { print "| " top " | " ports " | " gates " | " flops " | " depth " |" }'
done
