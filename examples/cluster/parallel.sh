#!/bin/sh
# An audit in shards under GNU parallel. The arguments are a folder, the number of shards, and
# then those of `cdnopt audit`:
#
#   sh parallel.sh study 16 --problem kpuflp --preset paper --count 1000
#
# For several machines that share this folder, set PARALLEL='--sshloginfile hosts --workdir .'.
# Run it again to resume.
set -eu
study=$1
shards=$2
shift 2
# The replacement string is one that no heuristic's command is likely to hold. A shard that finds a
# failure exits with 1, and the merge reports it.
seq "$shards" | parallel --quote -I @SHARD@ \
    cdnopt audit "$@" --jobs 1 --shard "@SHARD@/$shards" --out "$study/shard-@SHARD@" > /dev/null || true
cdnopt merge "$study"/shard-* --out "$study/all"
