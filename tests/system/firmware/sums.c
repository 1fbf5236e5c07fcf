/* A guest with initialised data, a heap and a deep stack. It prints a sum, and the number in a file
 * if it is built to, and returns 3. */
#include <stdio.h>
#include <stdlib.h>

enum { DEPTH = 100 };

static volatile int factor = 7;

static int descend(const int *numbers, int depth)
{
    volatile int frame[8] = {numbers[depth]};
    return (depth ? descend(numbers, depth - 1) : 0) + frame[0];
}

int main(void)
{
    int *numbers = malloc(DEPTH * sizeof *numbers), input = 0;
    if (!numbers)
        return 1;
    for (int i = 0; i < DEPTH; i++)
        numbers[i] = i * factor;
#ifdef READS_FILE
    FILE *file = fopen("data/input.txt", "r");
    if (!file || fscanf(file, "%d", &input) != 1 || fopen("input.txt", "w"))
        input = -1;
#endif
    printf("sum %d input %d\n", descend(numbers, DEPTH - 1), input);
    free(numbers);
    return 3;
}
