#!/bin/sh
# Fails unless the compiled Coq files that are named rest on nothing but Coq's kernel.
set -eu

fail() {
    echo "audit: $1" >&2
    exit 1
}

module() {
    echo "Cdnopt.${1%.v}" | tr / .
}

forbidden='Admitted|admit|Axioms?|Parameters?|Conjectures?|bypass_check|native_compute'
forbidden="$forbidden|Unset +(Guard|Positivity|Universe) +Checking"
forbidden="$forbidden|Extract +(Inlined|Constant|Inductive)|Extraction +Implicit"
if grep -nEw "$forbidden" Extract.v "$@"; then fail "the lines above take something on trust"; fi

mkdir -p build
modules=$(for file in "$@"; do module "$file"; done)
for file in "$@"; do
    sed -nE "s/^ *Theorem +([A-Za-z0-9_']+).*/$(module "$file").\1/p" "$file"
done > build/theorems
{
    for name in $modules; do echo "Require $name."; done
    sed 's/.*/Print Assumptions &./' build/theorems
} | coqtop -q -Q . Cdnopt > build/assumptions 2>&1
stated=$(wc -l < build/theorems)
closed=$(grep -c 'Closed under the global context' build/assumptions || true)
[ "$closed" -eq "$stated" ] || fail "$closed of $stated theorems are closed: see build/assumptions"

# shellcheck disable=SC2086 # one word for each module
coqchk -silent -o -Q . Cdnopt $modules > build/coqchk 2>&1 || fail "$(cat build/coqchk)"
[ "$(grep -c ': <none>' build/coqchk)" -eq 4 ] || fail "$(cat build/coqchk)"
echo "audit: coqchk passed, and $stated theorems rest on no assumption: see build/theorems"
