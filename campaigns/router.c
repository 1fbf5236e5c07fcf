/* A packet router in compressed code: it looks up each packet's address in a sorted table, and
 * counts the bytes of each port. Its input is the number of packets, so a run has any length. */
#include <stdint.h>
#include <stdio.h>

enum { ROUTES = 64, PORTS = 4, DEFAULT_PACKETS = 250, LONGEST_PACKET = 1500, CALL_READ = 63 };

struct route {
    uint32_t first_address;
    uint8_t port;
} routes[ROUTES];

struct port {
    uint32_t packets, bytes;
} ports[PORTS];

static uint32_t noise = 7;

static uint32_t next_random(void)
{
    noise ^= noise << 13;
    noise ^= noise >> 17;
    noise ^= noise << 5;
    return noise;
}

static uint32_t read_packet_count(void)
{
    char digits[12] = "";
    register uintptr_t a0 __asm__("a0") = 0, a1 __asm__("a1") = (uintptr_t)digits;
    register uintptr_t a2 __asm__("a2") = sizeof digits - 1, a7 __asm__("a7") = CALL_READ;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    uint32_t count = 0;
    for (const char *digit = digits; *digit >= '0' && *digit <= '9'; digit++)
        count = 10 * count + (uint32_t)(*digit - '0');
    return count ? count : DEFAULT_PACKETS;
}

__attribute__((noinline)) static const struct route *look_up(uint32_t address)
{
    unsigned low = 0, high = ROUTES;
    while (high - low > 1) {
        unsigned middle = (low + high) / 2;
        if (routes[middle].first_address <= address)
            low = middle;
        else
            high = middle;
    }
    return &routes[low];
}

int main(void)
{
    for (unsigned i = 1; i < ROUTES; i++)
        routes[i] = (struct route){i * (UINT32_MAX / ROUTES) + next_random() % 0x1000000,
                                   (uint8_t)(next_random() % PORTS)};
    for (uint32_t left = read_packet_count(); left; left--) {
        struct port *port = &ports[look_up(next_random())->port];
        port->packets++;
        port->bytes += next_random() % LONGEST_PACKET;
    }
    for (unsigned i = 0; i < PORTS; i++)
        printf("port %u: %lu packets, %lu bytes\n", i, (unsigned long)ports[i].packets,
               (unsigned long)ports[i].bytes);
    return 0;
}
