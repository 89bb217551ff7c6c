#!/usr/bin/env bash
# usage: mock_test.sh PROGRAM
set -euo pipefail
program=$1
here=$(dirname "$(readlink -f "$0")")
# shellcheck source=tests/slurm/common.sh
source "$here/common.sh"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# All four commands are mocks, so that a real cluster is never reached.
mkdir bin
for command in sbatch scontrol squeue scancel; do ln -s "$here/mock_slurm.sh" "bin/$command"; done
export PATH=$scratch/bin:$PATH MOCK_ARGUMENTS=$scratch/arguments
was_given() { grep -qxF -- "$1" arguments || fail "sbatch was not given $1 but: $(cat arguments)"; }

sweep local

echo "Six points share the four tasks that the cluster allows, and options arrive as they were typed."
sweep "$awkward" --slurm --jobs 2 --sbatch="--comment=$awkward" --sbatch '--time 5'
same_results "$awkward"
for argument in --array=0-3%2 "--comment=$awkward" --time 5; do was_given "$argument"; done

echo "The points of a lost task are marked, and only they are submitted again."
MOCK_LOST_TASK=1 expected_status=1 sweep lossy --slurm --tasks 3
[[ $(grep -c ,crashed, lossy/results.csv) == 2 ]] || fail "expected two crashed points"
sweep lossy --slurm
was_given --array=0-1
same_results lossy

echo "A finished sweep submits nothing."
rm arguments
sweep lossy --slurm
[[ ! -e arguments ]] || fail "sbatch was called"

echo "Replications pool to the same result as on one machine, and are kept."
pooled=(run output-buffered --set run.slots=5000 --set run.precision=1 --set run.replications=6)
"$program" "${pooled[@]}" --json here.json >/dev/null
"$program" "${pooled[@]}" --json there.json --slurm --out replications >/dev/null
cmp here.json there.json
rm arguments
"$program" "${pooled[@]}" --slurm --out replications >/dev/null
[[ ! -e arguments ]] || fail "sbatch was called"

echo "A refusal is bad input."
expected_status=2 sweep refused --slurm --sbatch=--partition=none
grep -q 'invalid partition' sweep.log || fail "sbatch's message was lost"
expected_status=2 sweep refused --slurm --sbatch=--array=0-9
expected_status=2 sweep refused --sbatch=--time=5

echo "Ctrl-C cancels the job, however quiet sbatch was asked to be and whatever scancel's variables say."
for option in --quiet -Q -vQ; do
  rm -f cancelled
  MOCK_HANG=1 SCANCEL_STATE=PENDING sweep interrupted --slurm --sbatch="$option"
  [[ $(cat cancelled) == 17 ]] || fail "with $option, job 17 was not cancelled"
done

echo "While squeue fails, nothing is submitted a second time."
rm arguments
down='slurm_load_jobs error: Unable to contact slurm controller (connect failure)'
printf '%s\n' "$down" "$down" "$down" >squeue
expected_status=2 sweep interrupted --slurm
[[ ! -e arguments ]] || fail "sbatch was called"
grep -q 'Unable to contact' sweep.log || fail "squeue's message was lost"

echo "A job is awaited through a passing failure, whatever squeue's variables say, until Slurm forgets it."
printf '%s\n' "$(pwd -P)/interrupted/slurm/3/job.sh" "$down" 'slurm_load_jobs error: Invalid job id specified' >squeue
SQUEUE_STATES=FAILED sweep interrupted --slurm
[[ ! -s squeue ]] || fail "the sweep did not wait for the job"
same_results interrupted
