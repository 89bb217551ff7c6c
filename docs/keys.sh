#!/usr/bin/env bash
# Prints docs/reference/keys.md, which is the output of `switchbench list` as tables.
# Usage: docs/keys.sh [PROGRAM] >docs/reference/keys.md
set -euo pipefail
listing=$("${1:-build/switchbench}" list)

cat <<'END'
# Keys

<!-- Made by docs/keys.sh. To change a meaning, edit the key's declaration in the source. -->

These are the keys of a [scenario](scenarios.md), as `switchbench list` prints them: first those of every fabric, then those of each `fabric.kind`.
Where a meaning begins with a setting and a colon, as in "bursty:", the key applies only with that setting.
END

awk '
  function begin(title, columns) { text[part] = text[part] "\n## " title "\n\n| " columns " |\n|---|---|\n" }
  function end_row() { if (names) text[part] = text[part] "| " names " | " meaning " |\n"; names = "" }

  /^Fabric / { part = "kinds"; sub(/:$/, "", $2); begin("`" $2 "`", "Key | Meaning") }
  /^Keys of every fabric/ { part = "common" }
  /^Built-in / { part = "built in"; begin($0, "Name | Shows") }
  /^$/ { end_row() }
  /^  / {
    name = $1
    sub(/^ +[^ ]+ +/, "")
    gsub(/\|/, "\\|")
    # Neighbours with the same meaning share a row.
    if (names && $0 == meaning) { names = names ", `" name "`"; next }
    end_row()
    prefix = substr(name, 1, index(name, ".") - 1)
    if (part == "common" && prefix != table) begin("`[" (table = prefix) "]`", "Key | Meaning")
    names = "`" name "`"
    meaning = $0
  }
  END { end_row(); printf "%s%s%s", text["common"], text["kinds"], text["built in"] }
' <<<"$listing"
