#!/bin/sh
# Becomes an sshd whose logins work in the current folder, and writes ssh_config for its clients.
# Only for use under isolate.sh.
set -eu
mkdir -p /run/sshd
ssh-keygen -q -t ed25519 -N '' -f host_key
ssh-keygen -q -t ed25519 -N '' -f user_key
echo "* $(cat host_key.pub)" >known_hosts

cat >ssh_config <<END
BatchMode yes
IdentitiesOnly yes
IdentityAgent none
IdentityFile $PWD/user_key
UserKnownHostsFile $PWD/known_hosts
END
cat >sshd_config <<END
ListenAddress 127.0.0.1
ListenAddress 127.0.0.2
HostKey $PWD/host_key
AuthorizedKeysFile $PWD/user_key.pub
PidFile none
StrictModes no
ForceCommand cd "$PWD" && eval "\$SSH_ORIGINAL_COMMAND"
END
exec "$(command -v sshd)" -D -e -f "$PWD/sshd_config"
