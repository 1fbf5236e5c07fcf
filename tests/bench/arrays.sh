#!/bin/bash
# The CPU time of the arrays model's examples, coordinator and worker together.
# Usage: arrays.sh BUILD [OPTION OF upset run]...
set -eu
build=$1
shift
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
for name in chase matrix bytecode recursion; do
    TIMEFORMAT="$name: %1U s user, %1S s system"
    time "$build/coordinator/upset" run "$build/campaigns/$name.yaml" --db "$folder/$name.db" \
        --jobs 1 "$@" >/dev/null
done
