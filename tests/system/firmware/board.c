/* How a guest prints and stops where its C library does not say: ON_VIRT, ON_SPIKE, or on Linux. */
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

#if defined ON_VIRT

static void send(char byte)
{
    volatile uint8_t *uart = (volatile uint8_t *)0x10000000;
    while (!(uart[5] & 0x20))
        continue;
    uart[0] = byte;
}

static void stop(int status)
{
    *(volatile uint32_t *)0x100000 = status << 16 | 0x3333;
}

#elif defined ON_SPIKE

volatile uint64_t tohost, fromhost;

static void send(char byte)
{
    while (tohost)
        continue;
    tohost = 0x0101ULL << 48 | (uint8_t)byte;
}

static void stop(int status)
{
    tohost = status << 1 | 1;
}

#else

static long call(long number, long first, long second, long third)
{
    register long a0 __asm__("a0") = first, a1 __asm__("a1") = second, a2 __asm__("a2") = third,
                     a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    return a0;
}

static void send(char byte)
{
    call(64, 1, (long)&byte, 1);
}

static void stop(int status)
{
    call(93, status, 0, 0);
}

/* NOLINTBEGIN: the C library fixes the names, and brk gives an address as a number. */
void *sbrk(ptrdiff_t increment)
{
    long start = call(214, 0, 0, 0);
    return (void *)(call(214, start + increment, 0, 0) == start + increment ? start : -1);
}
/* NOLINTEND */

/* It leaves sp to the loader. The C library keeps errno in thread-local storage. */
__attribute__((used)) static char thread_data[64];
__asm__(".globl _start\n"
        "_start: .option push; .option norelax; la gp, __global_pointer$; .option pop\n"
        "la tp, thread_data; lw a0, 0(sp); addi a1, sp, 4; call main; call _exit");

#endif

static int put(char byte, FILE *file)
{
    (void)file;
    send(byte);
    return (uint8_t)byte;
}

/* NOLINTNEXTLINE(cert-fio38-c,misc-non-copyable-objects): picolibc leaves streams to programs. */
static FILE console = FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE);
FILE *const stdout = &console;

void _exit(int status)
{
    stop(status);
    for (;;)
        continue;
}
