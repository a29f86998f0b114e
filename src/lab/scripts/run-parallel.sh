#!/bin/sh
# Runs the problems of todo.txt with GNU parallel. Then run `coppice collect` on this folder.
#
#   sh run-parallel.sh [OPTIONS OF PARALLEL]
#   sh run-parallel.sh --sshlogin host1,host2 --transferfile {} --cleanup
#
# PROVER is a shell command that takes a TPTP file and prints an SZS status.
cd "$(dirname "$0")" || exit 2
[ -n "$PROVER" ] || PROVER="@PROVER@"

# A prover's exit status means nothing here, and the first line of a problem ties the result to it.
exec parallel --results 'results/{/.}.out' "$@" "head -n 1 {}; $PROVER {} || true" :::: todo.txt >/dev/null
