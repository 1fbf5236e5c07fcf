/* What a daemon tells systemd. */
#ifndef UPSET_COORDINATOR_DISPATCH_NETWORK_SYSTEMD_H
#define UPSET_COORDINATOR_DISPATCH_NETWORK_SYSTEMD_H

/* Lets `systemctl start` return. Does nothing unless a unit of Type=notify started this process. */
void systemd_tell_ready(void);

#endif
