/* Standard output and standard error for picolibc, unbuffered, over the host call `write`. */
#include <stdio.h>
#include <unistd.h>

static int put(char character, FILE *stream)
{
    int descriptor = stream == stderr ? STDERR_FILENO : STDOUT_FILENO;
    return write(descriptor, &character, 1) == 1 ? (unsigned char)character : EOF;
}

/* NOLINTNEXTLINE(cert-fio38-c,misc-non-copyable-objects): picolibc has programs define streams */
static FILE streams[] = {
    FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE),
    FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE),
};

FILE *const stdout = &streams[0];
FILE *const stderr = &streams[1];
