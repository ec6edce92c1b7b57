#!/usr/bin/env bash
# Adds workers to a standing coordinator. Each takes its cores and memory from its allocation,
# drains two minutes before the wall time, and ends once it has been idle for a while.
# usage: sbatch --array=1-16 --cpus-per-task=32 --time=4:00:00 workers.sbatch worker.toml [IDLE]
#SBATCH --job-name=staircase-worker
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --signal=B:TERM@120
set -euo pipefail

exec "${STAIRCASE:-staircase}" worker --cluster "${1:?give the path of worker.toml}" \
    --name "$SLURMD_NODENAME-$SLURM_JOB_ID" --drain-time 45s --idle-exit "${2:-10m}"
