/* A dispatcher that sorts jobs by deadline, with a merge sort on a linked list, and then counts
 * those that end late. Most of its data are pointers, so many faults end in a crash. */
#include <stdint.h>
#include <stdio.h>

enum { JOBS = 96, HORIZON = 1000, LONGEST_JOB = 20, JOBS_SHOWN = 4 };

struct job {
    struct job *next;
    uint16_t deadline;
    uint8_t duration, number;
};

struct job jobs[JOBS];

static struct job *receive_jobs(void)
{
    struct job *list = NULL;
    uint32_t state = 2024;
    for (unsigned i = 0; i < JOBS; i++) {
        state = state * 1103515245 + 12345;
        jobs[i] = (struct job){
            .next = list,
            .deadline = (uint16_t)((state >> 16) % HORIZON),
            .duration = (uint8_t)(1 + (state >> 8) % LONGEST_JOB),
            .number = (uint8_t)i,
        };
        list = &jobs[i];
    }
    return list;
}

static struct job *merge(struct job *left, struct job *right)
{
    struct job *merged = NULL, **tail = &merged;
    while (left && right) {
        struct job **earlier = right->deadline < left->deadline ? &right : &left;
        *tail = *earlier;
        tail = &(*earlier)->next;
        *earlier = *tail;
    }
    *tail = left ? left : right;
    return merged;
}

static struct job *sort(struct job *list)
{
    if (!list || !list->next)
        return list;
    struct job *middle = list;
    for (const struct job *ahead = list->next; ahead && ahead->next; ahead = ahead->next->next)
        middle = middle->next;
    struct job *second_half = middle->next;
    middle->next = NULL;
    return merge(sort(list), sort(second_half));
}

int main(void)
{
    unsigned now = 0, late = 0, done = 0, order = 0;
    for (const struct job *job = sort(receive_jobs()); job; job = job->next) {
        now += job->duration;
        late += now > job->deadline;
        order = order * 31 + job->number;
        if (done++ < JOBS_SHOWN)
            printf("job %u ends at %u, due at %u\n", job->number, now, job->deadline);
    }
    printf("%u of %u jobs are late; order %08x\n", late, done, order);
    return 0;
}
