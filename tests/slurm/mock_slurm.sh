#!/usr/bin/env bash
# Stands for the Slurm command that it is linked as. sbatch runs the tasks one by one, except MOCK_LOST_TASK; with
# MOCK_HANG it interrupts its caller instead. squeue gives the answers in the file `squeue`, one a call.
set -euo pipefail
state=${MOCK_ARGUMENTS%/*}
case ${0##*/} in
  scontrol) echo 'MaxArraySize            = 4' ;;
  scancel) [[ -n ${SCANCEL_STATE:-} ]] || echo "$*" >"$state/cancelled" ;;
  squeue)
    [[ -s $state/squeue && -z ${SQUEUE_STATES:-} ]] || exit 0
    answer=$(head -n 1 "$state/squeue")
    sed -i 1d "$state/squeue"
    [[ $answer != *error:* ]] || { echo "$answer" >&2 && exit 1; }
    echo "$answer"
    ;;
  sbatch)
    printf '%s\n' "$@" >"$MOCK_ARGUMENTS"
    quiet=false
    for argument; do
      [[ $argument != --partition=none ]] || { echo 'sbatch: error: invalid partition' >&2 && exit 1; }
      [[ ! $argument =~ ^--array=0-([0-9]+) ]] || last=${BASH_REMATCH[1]}
      [[ ! $argument =~ ^(--qui|-[A-Za-z]*Q) ]] || quiet=true
    done
    ((last < 4))
    $quiet || echo 17
    [[ -z ${MOCK_HANG:-} ]] || { kill -INT "$PPID" && exec sleep 60; }
    cd /
    for ((task = 0; task <= last; ++task)); do
      [[ $task == "${MOCK_LOST_TASK:-}" ]] || SLURM_ARRAY_TASK_ID=$task sh "${!#}"
    done
    ;;
esac
