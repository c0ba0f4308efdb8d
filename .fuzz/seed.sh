#!/bin/sh
# Fills .fuzz/corpus with valid inputs to start from. Usage: .fuzz/seed.sh [PATH-TO-CDNOPT]
set -eu
cdnopt=${1:-cdnopt}
root=$(dirname "$0")/..
seeds=$root/.fuzz/corpus
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
mkdir -p "$seeds/readers" "$seeds/documents" "$seeds/vipr" "$seeds/models"
cp "$root"/corpus/tests/samples/plan.* "$seeds/models"
cp "$root"/corpus/tests/samples/* "$seeds/readers"
cp "$root"/verify/tests/proofs/*/*.vipr "$seeds/vipr"

for name in kpuflp/random-1 rainbow/cycle7 maus/unfed-cycle bundle/small-2 bucket/lp-1 bucket/q7-2 \
    cr-ss-sp/congested-1 cr-ss-sp/star-min-storage-1; do
    "$cdnopt" solve "$name" --json --proof "$work/proof.json" >"$work/result.json"
    printf '\0' >"$work/nul"
    cat "$root/corpus/cases/$name.json" "$work/nul" "$work/result.json" "$work/nul" "$work/proof.json" \
        >"$seeds/documents/$(echo "$name" | tr / -)"
done
for scheme in patching gleaning mpatch; do
    "$cdnopt" generate merging --scheme "$scheme" --movies 3 >"$work/instance.json"
    "$cdnopt" solve "$work/instance.json" --json | cat "$work/instance.json" "$work/nul" - \
        >"$seeds/documents/$scheme"
done
"$cdnopt" solve maus/unfed-cycle --proof "$seeds/vipr/maus.vipr" >/dev/null
