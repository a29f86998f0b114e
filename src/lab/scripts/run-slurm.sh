#!/bin/sh
#SBATCH --job-name=coppice
#SBATCH --output=slurm-%A.log
#SBATCH --open-mode=append
# Runs one problem of todo.txt as a task of a Slurm job array. From this folder, on a shared file system:
#
#   sbatch --array=1-$(grep -c . todo.txt) run-slurm.sh
#
# Run `coppice collect`, which rewrites todo.txt, only after the last task has started.
# PROVER is a shell command that takes a TPTP file and prints an SZS status.
[ -n "$PROVER" ] || PROVER="@PROVER@"
problem=$(sed -n "${SLURM_ARRAY_TASK_ID:?run this with sbatch --array}p" todo.txt)
[ -n "$problem" ] || exit 0

# A prover's exit status means nothing here, and the first line of a problem ties the result to it.
{ head -n 1 "$problem"; eval "$PROVER \"\$problem\""; } >"results/$(basename "$problem" .p).out" || true
