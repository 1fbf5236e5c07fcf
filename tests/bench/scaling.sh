#!/bin/bash
# How much faster two workers finish a campaign than one: the best of three runs each, in turn.
set -euo pipefail

if (($# < 2)); then
    echo "usage: $0 UPSET CAMPAIGN [OPTION]..." >&2
    exit 2
fi
upset=$1
shift
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

best=()
for round in 1 2 3; do
    for jobs in 1 2; do
        start=$(date +%s%3N)
        "$upset" run "$@" --jobs "$jobs" --db "$folder/$round-$jobs.db" >/dev/null
        milliseconds=$(($(date +%s%3N) - start))
        if ((round == 1 || milliseconds < best[jobs])); then
            best[jobs]=$milliseconds
        fi
    done
done
hundredths=$((100 * best[1] / best[2]))
printf '1 worker: %d ms; 2 workers: %d ms; %d.%02d times as fast\n' \
    "${best[1]}" "${best[2]}" $((hundredths / 100)) $((hundredths % 100))
