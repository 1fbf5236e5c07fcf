/* A preemptive kernel for a few tasks of equal priority, with counting semaphores. */
#ifndef UPSET_CAMPAIGNS_SCHEDULER_KERNEL_H
#define UPSET_CAMPAIGNS_SCHEDULER_KERNEL_H

#include <stdint.h>

enum { TASKS = 2, SEMAPHORES = 3, STACK_WORDS = 128 };

void semaphore_init(unsigned semaphore, uint32_t count);
void semaphore_wait(unsigned semaphore);
void semaphore_post(unsigned semaphore);

/* The function never returns. The stack has STACK_WORDS, and is aligned to 16 bytes. */
void task_init(unsigned task, void (*function)(void), uint32_t *stack);

/* Starts the timer and task 0. */
__attribute__((noreturn)) void kernel_start(void);

#endif
