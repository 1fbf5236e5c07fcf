/* A library for LD_PRELOAD that kills its process at a flush to disk. $TRIPWIRE_STEP counts from 1:
 * just before the first flush, just after it, just before the second, and so on. */
#include <signal.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static void step(void)
{
    static long steps;
    const char *fatal = getenv("TRIPWIRE_STEP");
    if (fatal && ++steps == strtol(fatal, NULL, 10))
        raise(SIGKILL);
}

static int flush(long call, int descriptor)
{
    step();
    int result = (int)syscall(call, descriptor);
    step();
    return result;
}

int fsync(int fd)
{
    return flush(SYS_fsync, fd);
}

int fdatasync(int fildes)
{
    return flush(SYS_fdatasync, fildes);
}
