#!/usr/bin/env bash
# Fails unless the tables in docs/theory/bands.md show exactly the bands that the program is built with.
set -euo pipefail

documented() {
  awk -F ' *[|] *' '
    function band(cell) {
      if (cell == "" || cell == "none") return "{}"
      gsub(/[+]/, "", cell)
      sub(/ to /, ", ", cell)
      return "{{" cell "}}"
    }
    { gsub(/`/, "") }
    /^#/ { kind = /^### [a-z-]+$/ ? substr($0, 5) : "" }
    kind != "" && $5 ~ /^[0-9]+$/ && band($7) band($9) != "{}{}" {
      printf "{\"%s\", \"%s\", \"%s\", \"%s\", %s, %s},\n", kind, $4, $2, $3, band($7), band($9)
    }' docs/theory/bands.md
}

built=$(grep '^{' testbench/checking/scoreboard/bands.inc | sort)
diff <(documented | sort) - <<<"$built"
