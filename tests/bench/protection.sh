#!/bin/bash
# Times `upset protect` on made-up tables, from the usual kind to the hardest.
set -euo pipefail

if [ $# -ne 1 ]; then
    echo "Usage: $0 BUILD" >&2
    exit 2
fi
upset=$1/coordinator/upset
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
TIMEFORMAT='%U %S'

# BLOCKS SPREAD KIND: p_sdc spans a factor of SPREAD, and areas are `free`, `proportional` to the
# flip-flops, or `none`. The generator is its own, since those of awks differ.
table() {
    awk -v blocks="$1" -v spread="$2" -v kind="$3" '
        function draw() { seed = seed * 48271 % 2147483647; return seed / 2147483647 }
        BEGIN {
            seed = 20240
            print "block,flip_flops,p_sdc,area,flip_flop_area"
            for (i = 0; i < blocks; i++) {
                count = int((1000 + 29000 * draw()) * (kind == "proportional" ? 10000 : 1))
                printf "b%d,%d,%.6f,", i, count, 0.1 / spread ^ draw()
                if (kind == "free")
                    printf "%.2f,%.2f\n", count * (0.008 + 0.01 * draw()), count * (0.003 + 0.001 * draw())
                else if (kind == "proportional")
                    printf "%d,%d\n", 3 * count, count
                else
                    print ","
            }
        }'
}

row() {
    table "$2" "$3" "$4" >"$scratch/blocks.csv"
    local seconds
    seconds=$({ time "$upset" protect --blocks "$scratch/blocks.csv" --area-budget 30% \
        --format csv >"$scratch/front.csv"; } 2>&1)
    awk -F, -v label="$1" -v blocks="$2" -v seconds="$seconds" '
        { kinds[$1]++ }
        END {
            split(seconds, part, " ")
            printf "| %s | %d | %s | %.1f |\n", label, blocks,
                kinds["hull"] ? kinds["hull"] " (hull)" : kinds["pareto"], part[1] + part[2]
        }' "$scratch/front.csv"
}

echo '| Table | Blocks | Points listed | CPU time (s) |'
echo '| --- | ---: | ---: | ---: |'
row 'p_sdc spans a factor of 100' 40 100 free
row 'p_sdc spans a factor of 2' 40 2 free
row 'p_sdc spans a factor of 2, no areas' 40 2 none
row 'p_sdc spans 3%, no areas' 40 1.03 none
row 'Equal p_sdc, no areas' 40 1 none
row 'Equal p_sdc, areas in proportion to 9-digit counts' 40 1 proportional
row 'p_sdc spans a factor of 100' 500 100 free
