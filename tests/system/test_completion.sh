#!/bin/bash
# Usage: test_completion.sh UPSET MAN_PAGE BASH_COMPLETION ZSH_COMPLETION
# The three generated files know each command and flag that --help lists, and bash offers them.
set -euo pipefail
upset=$1 page=$(sed 's/\\&//g; s/\\-/-/g' "$2") zsh=$(<"$4")
# shellcheck source=/dev/null
source "$3"

fail() {
    echo "$*" >&2
    exit 1
}

# The real one works only while a person completes. This shows that file names were asked for.
compopt() {
    COMPREPLY+=(FILES)
}

# offers WORD...: what bash offers for the last word.
offers() {
    COMP_WORDS=(upset "$@") COMP_CWORD=$# COMPREPLY=()
    _upset
    echo "${COMPREPLY[*]}"
}

# expect OFFERS WORD...
expect() {
    local got
    got=$(offers "${@:2}")
    [[ $got == "$1" ]] || fail "upset ${*:2}: bash offers '$got', and not '$1'"
}

commands=$("$upset" --help | sed -n 's/^  \([a-z][a-z-]*\)  .*/\1/p')
[[ $commands == *resume* ]] || fail "--help lists no commands"
for command in $commands; do
    [[ " $(offers '') " == *" $command "* ]] || fail "bash lacks $command"
    [[ $page == *".SS upset $command "* ]] || fail "the man page lacks $command"
    [[ $zsh == *$'\n'"$command)"* ]] || fail "zsh lacks $command"
    section=${page#*".SS upset $command "} branch=${zsh#*$'\n'"$command)"}
    flags=$("$upset" help "$command" | sed -n '/^Options:/,$s/^  \(--[a-z0-9-]*\).*/\1/p' | xargs)
    expect "$flags" "$command" --
    for flag in ${flags%--help}; do
        [[ ${section%%.SS*} == *"\\fB$flag\\fR"* ]] || fail "the man page lacks $command $flag"
        [[ ${branch%%;;*} == *"$flag"[=[]* ]] || fail "zsh lacks $command $flag"
    done
done

expect resume resu
expect resume help resu
expect 'fast plain' run sort.yaml --engine ''
expect 'fast plain' run --engine =
expect plain run --engine = p
expect FILES run ''
expect FILES run --db ''
expect '' run --jobs ''
