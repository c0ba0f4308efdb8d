#!/bin/sh
# An audit as a Slurm job array. The arguments are a folder and then those of `cdnopt audit`:
#
#   job=$(sbatch --parsable slurm.sbatch study --problem kpuflp --preset paper --count 1000)
#   sbatch --dependency=afterany:$job --wrap 'cdnopt merge study/shard-* --out study/all'
#
# To resume after a time-out or a lost node, submit the whole array again.
#
#SBATCH --job-name=cdnopt-audit
#SBATCH --array=1-16
#SBATCH --cpus-per-task=2
#SBATCH --mem=2G
#SBATCH --time=02:00:00
#SBATCH --requeue
set -eu
study=$1
shift
exec cdnopt audit "$@" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
    --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" --out "$study/shard-$SLURM_ARRAY_TASK_ID"
