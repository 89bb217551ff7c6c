#!/usr/bin/env bash
# Stands for the Slurm command that it is linked as. sbatch runs the tasks one by one, except MOCK_LOST_TASK.
set -euo pipefail
case ${0##*/} in
  scontrol) echo 'MaxArraySize            = 4' ;;
  sbatch)
    printf '%s\n' "$@" >"$MOCK_ARGUMENTS"
    for argument; do
      [[ $argument != --partition=none ]] || { echo 'sbatch: error: invalid partition' >&2 && exit 1; }
      [[ ! $argument =~ ^--array=0-([0-9]+) ]] || last=${BASH_REMATCH[1]}
    done
    ((last < 4))
    echo 17
    cd /
    for ((task = 0; task <= last; ++task)); do
      [[ $task == "${MOCK_LOST_TASK:-}" ]] || SLURM_ARRAY_TASK_ID=$task sh "${!#}"
    done
    ;;
esac
