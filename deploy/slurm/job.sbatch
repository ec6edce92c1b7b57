#!/usr/bin/env bash
# One job, with a coordinator on the first node and a worker on each.
# usage: sbatch --nodes=8 --cpus-per-task=32 --time=24:00:00 job.sbatch RESULT gb system.ms ...
#
# Two minutes before the wall time the workers drain and the job requeues itself. It then resumes
# from its state folder, which every node must see.
#SBATCH --job-name=staircase
#SBATCH --ntasks-per-node=1
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

result=${1:?give the file for the result, and then the command}
shift
staircase=${STAIRCASE:-staircase}
state=${STAIRCASE_STATE:-staircase-$SLURM_JOB_ID}
export STAIRCASE_CLUSTER=$state/client.toml

"$staircase" coordinator --state "$state" --listen 0.0.0.0:0 --advertise "$SLURMD_NODENAME" &
coordinator=$!
until "$staircase" health &>/dev/null; do
    kill -0 "$coordinator"
    sleep 0.2
done

# Since Slurm 22.05, a step does not inherit the number of cores.
srun ${SLURM_CPUS_PER_TASK:+--cpus-per-task="$SLURM_CPUS_PER_TASK"} \
    "$staircase" worker --cluster "$state/worker.toml" --drain-time 45s &
workers=$!

stop() {
    # Slurm signals the workers, which srun would kill outright.
    scancel --signal=TERM "$SLURM_JOB_ID" || kill "$workers" || true
    wait "$workers" || true
    kill "$coordinator" || true
    wait "$coordinator" || true
}
trap 'stop; scontrol requeue "$SLURM_JOB_ID"; exit' USR1

job=$("$staircase" jobs | awk 'NR == 2 { print $1 }')
[[ $job ]] || job=$("$staircase" submit "$@")
"$staircase" result "$job" --wait --verbose --output "$result" &
status=0
wait $! || status=$?
stop
exit "$status"
