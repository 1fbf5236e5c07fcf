/* Two tasks and a queue between them. One sums up bursts of a noisy sensor, and the other signs
 * each sum and prints a digest of them all. The output does not depend on when ticks come. */
#include <stdio.h>
#include <unistd.h>

#include "campaigns/scheduler/kernel.h"

enum { BURSTS = 8, READINGS = 320, SIGNING_ROUNDS = 400, QUEUE_SIZE = 2 };
enum { FREE_SLOTS, FULL_SLOTS, FINISHED };

static uint32_t queue[QUEUE_SIZE];
static _Alignas(16) uint32_t sampler_stack[STACK_WORDS], signer_stack[STACK_WORDS];

static void sample(void)
{
    uint32_t noise = 1;
    for (unsigned burst = 0; burst < BURSTS; burst++) {
        uint32_t sum = 0;
        for (unsigned reading = 0; reading < READINGS; reading++) {
            noise = noise * 1664525 + 1013904223;
            sum += noise >> 22;
        }
        semaphore_wait(FREE_SLOTS);
        queue[burst % QUEUE_SIZE] = sum;
        semaphore_post(FULL_SLOTS);
    }
    for (;;)
        semaphore_wait(FINISHED);
}

static void sign(void)
{
    uint32_t digest = 0;
    for (unsigned burst = 0; burst < BURSTS; burst++) {
        semaphore_wait(FULL_SLOTS);
        digest += queue[burst % QUEUE_SIZE];
        semaphore_post(FREE_SLOTS);
        for (unsigned round = 0; round < SIGNING_ROUNDS; round++)
            digest = (digest ^ digest >> 15) * 0x2c1b3c6d + round;
    }
    printf("%d bursts, digest %08lx\n", BURSTS, (unsigned long)digest);
    _exit(0);
}

int main(void)
{
    semaphore_init(FREE_SLOTS, QUEUE_SIZE);
    task_init(0, sample, sampler_stack);
    task_init(1, sign, signer_stack);
    kernel_start();
}
