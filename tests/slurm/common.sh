# shellcheck shell=bash
# Shared by the tests against a mock and a real Slurm. The caller sets `program` and works in a scratch folder.

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# A folder name that would run commands, or lose a log, if anything expanded it.
# shellcheck disable=SC2016,SC2034
awkward='it'\''s "a" $(touch owned) `touch owned` 100%j ; *'

# Six points, of which the two at full load are unstable.
grid=(sweep output-buffered --set fabric.ports=4 --set run.slots=20000 --set run.precision=0.5
  --vary run.seed=1:2 --vary 'traffic.load=0.3,0.6,1')

# sweep FOLDER [OPTION...]
sweep() {
  local status=0
  # shellcheck disable=SC2154
  "$program" "${grid[@]}" --out "$@" >sweep.log 2>&1 || status=$?
  ((status == ${expected_status:-3})) || fail "exit status $status: $(cat sweep.log)"
}

# same_results FOLDER: as those in ./local.
same_results() {
  cmp local/results.csv "$1/results.csv" || fail "results.csv differs in $1"
  diff -r local/points "$1/points" || fail "the points differ in $1"
  [[ -z $(find . -name owned) ]] || fail "a folder's name was run as a command"
}
