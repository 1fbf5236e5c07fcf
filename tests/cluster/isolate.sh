#!/bin/sh
# isolate.sh TEST TOOL...: runs a test with a network, mounts and processes of its own, so that
# nothing it starts can reach the machine's network or outlive it.
set -eu
PATH=$PATH:/usr/sbin:/sbin

unable() {
    echo "This test needs $1." >&2
    [ "${CI:-}" = true ] || exit 77
    exit 1
}

isolated() {
    unshare --net --mount --uts --pid --fork --kill-child --mount-proc "$@"
}

test=$1
shift
for tool in unshare ip mount hostname "$@"; do
    command -v "$tool" >/dev/null || unable "the program $tool"
done
[ "$(id -u)" = 0 ] || unable root
isolated true || unable 'the right to make namespaces'

# The shell stays as process 1, where it reaps orphans. Without an address other than 127.0.0.1,
# getaddrinfo() may take the machine to have no IPv4.
# shellcheck disable=SC2016
isolated sh -ec '
    ip link set lo up
    ip address add 127.0.0.2/8 dev lo
    hostname localhost
    mount -t tmpfs tmpfs /run
    "$0" || exit' "$test"
