#!/bin/bash
# Usage: test_manual.sh BUILD PAGE
# Runs the `sh` blocks of a page in one shell, in a folder that stands for the checkout. Each block
# without a language must be what they printed; there, a line of `...` stands for any lines.
set -euo pipefail
build=$(realpath "$1") page=$(realpath "$2")

# The lines of the blocks of one language, with a line of their own after each block.
blocks() {
    awk -v opening='```'"$1" -v ending="$2" '
        /^```/ { if (wanted) print ending; wanted = !inside && $0 == opening; inside = !inside; next }
        wanted' "$page"
}

expect_printed() {
    [[ -z $1 || $printed == *$'\n'"$1"* ]] && return
    printf '%s shows these lines, which no command printed:\n%s' "$page" "$1" >&2
    return 1
}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
mkdir build
ln -s "$build/campaigns" "$build/coordinator" build

# What changes the machine or needs a cluster has its tests in .ci/run.
blocks sh '' | grep -v -e '^\./bootstrap ' -e '^meson install ' -e srun >commands
grep -q '^upset ' commands
# shellcheck disable=SC2016
PATH=$build/coordinator:$PATH bash -euxc 'trap "jobs -p | xargs -r kill" EXIT; . ./commands' |
    tee printed

printed=$'\n'$(<printed)$'\n' passage='' passages=0
while IFS= read -r line; do
    if [[ $line == ... ]]; then
        expect_printed "$passage"
        passage='' passages=$((passages + 1))
    else
        passage+=$line$'\n'
    fi
done < <(blocks '' ...)
((passages > 0))
