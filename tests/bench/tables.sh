#!/bin/bash
# Prints the section "Figures" of docs/performance.md.
set -euo pipefail
shopt -s inherit_errexit

if [ $# -lt 2 ]; then
    echo "Usage: $0 BUILD CASES [scans|memory|samples|examples|techniques|growth]..." >&2
    exit 2
fi
build=$(realpath "$1") cases=$2
shift 2
benchmark=$build/tests/bench/upset-benchmark
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
database=$scratch/campaign.db
unset UPSET_WITHOUT

long_samples=--set=sampling.samples=5000

heading() {
    printf '\n### %s\n\n' "$1"
}

# Prints the CPU seconds and the peak megabytes of one run.
alone() {
    "$benchmark" --repeat 1 --alone "$database" "$@"
}

query() {
    "$build/coordinator/upset" sql "$database" "$1" --format csv | tail -n 1 | tr -d '\r"'
}

table_scans() {
    heading 'Exhaustive register scans'
    "$benchmark" "$cases"/*-large.yaml
}

table_memory() {
    heading 'Exhaustive memory scans'
    "$benchmark" --repeat 5 --set 'faults.spaces=[memory]' "$cases"/*-large.yaml
}

table_samples() {
    heading 'Sampled register campaigns on long programs'
    "$benchmark" --sample 1000 "$cases"/*-long.yaml
}

table_examples() {
    heading 'Compressed, floating-point and interrupt-driven programs'
    "$benchmark" --sample 2000 "$build"/campaigns/{router,tracker,scheduler-baseline}.yaml
}

# Prints the geometric mean of the CPU seconds of the cases of one size.
mean_seconds() {
    local campaign
    for campaign in "$cases"/*-"$1".yaml; do
        alone "${@:2}" "$campaign"
    done | awk '{ sum += log($1) } END { print exp(sum / NR) }'
}

# Techniques take turns, and each keeps its best time, so that a slow minute misleads less.
table_techniques() {
    heading 'What each technique contributes'
    echo "| \`UPSET_WITHOUT\` | Register scans (s) | Slower by | Long programs (s) | Slower by |"
    echo '| --- | ---: | ---: | ---: | ---: |'
    local technique scans samples techniques=('' translation lanes stages merging proofs)
    for technique in avx512 avx2; do
        ! grep -q $technique /proc/cpuinfo || techniques+=("$technique")
    done
    for technique in "${techniques[@]}" "${techniques[@]}" "${techniques[@]}"; do
        scans=$(UPSET_WITHOUT=$technique mean_seconds large)
        samples=$(UPSET_WITHOUT=$technique mean_seconds long "$long_samples")
        echo "$scans $samples $technique"
    done | awk -v rows=${#techniques[@]} '{ row = (NR - 1) % rows; name[row] = $3 }
        NR <= rows || $1 < scans[row] { scans[row] = $1 }
        NR <= rows || $2 < samples[row] { samples[row] = $2 }
        END { for (row = 0; row < rows; row++)
            printf "| %s | %.2f | %.2f | %.2f | %.2f |\n", row ? "`" name[row] "`" : "Nothing",
                scans[row], scans[row] / scans[0], samples[row], samples[row] / samples[0] }'
}

# Runs the router on this many packets, with these sampling settings, and labels the row.
growth_row() {
    echo "$1" >"$scratch/packets"
    local costs cycles experiments
    costs=$(alone --set "input=$scratch/packets" --set 'faults.spaces=[registers]' \
        --set "sampling={$2}" "$build/campaigns/router.yaml")
    cycles=$(query "SELECT format('%,d', golden_cycles) FROM campaigns")
    experiments=$(query 'SELECT count(*) FROM experiments')
    echo "$costs $experiments $(stat -c %s "$database")" | awk -v cycles="$cycles" -v label="$3" \
        '{ printf "| %s | %s | %.2f | %d | %.2f | %s |\n", cycles, label, $1, $2, $4 / 1e6,
              label == "Exhaustive" ? sprintf("%.1f", $4 / $3) : "" }'
}

table_growth() {
    heading 'Longer runs and more samples'
    echo '| Golden cycles | Samples | CPU time (s) | Largest process (MB) | Database (MB) | Bytes an experiment |'
    echo '| ---: | ---: | ---: | ---: | ---: | ---: |'
    growth_row 1000000 'samples: 200' 200
    growth_row 10000000 'samples: 200' 200
    growth_row 10000 'samples: 2000' 2,000
    growth_row 10000 'samples: 20000' 20,000
    growth_row 250 'method: exhaustive' Exhaustive
}

[ $# -gt 0 ] || set -- scans memory samples examples techniques growth
for table; do
    "table_$table"
done
