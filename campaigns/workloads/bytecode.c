/* A bytecode interpreter: a stack machine with an indirect jump for each operation. Its program
 * adds up the lengths of Collatz sequences. */
#include <stdint.h>
#include <stdio.h>

enum operation { PUSH, LOAD, STORE, ADD, SUBTRACT, MULTIPLY, AND, HALVE, JUMP, JUMP_IF, HALT };
enum variable { START, VALUE, STEPS, VARIABLES };
enum { FIRST_START = 250, STACK_DEPTH = 8 };

/* Each line of the program has a place of its own, so that jumps can name it. */
enum { LINE = 24, OUTER = LINE, TEST = 2 * LINE, STEP = 3 * LINE, ODD = 4 * LINE, NEXT = 5 * LINE };

// clang-format off
static const uint8_t program[] = {
    PUSH, FIRST_START, STORE, START, JUMP, OUTER,
    [OUTER] = LOAD, START, STORE, VALUE, JUMP, TEST,
    [TEST] = LOAD, VALUE, PUSH, 1, SUBTRACT, JUMP_IF, STEP, JUMP, NEXT,
    [STEP] = LOAD, STEPS, PUSH, 1, ADD, STORE, STEPS, LOAD, VALUE, PUSH, 1, AND, JUMP_IF, ODD,
             LOAD, VALUE, HALVE, STORE, VALUE, JUMP, TEST,
    [ODD] = LOAD, VALUE, PUSH, 3, MULTIPLY, PUSH, 1, ADD, STORE, VALUE, JUMP, TEST,
    [NEXT] = LOAD, START, PUSH, 1, SUBTRACT, STORE, START, LOAD, START, JUMP_IF, OUTER, HALT,
};
// clang-format on

static uint32_t variables[VARIABLES], stack[STACK_DEPTH];

static void interpret(const uint8_t *code)
{
    uint32_t *top = stack;
    for (const uint8_t *at = code;;)
        switch (*at++) {
        case PUSH:
            *++top = *at++;
            break;
        case LOAD:
            *++top = variables[*at++];
            break;
        case STORE:
            variables[*at++] = *top--;
            break;
        case ADD:
            top--, *top += top[1];
            break;
        case SUBTRACT:
            top--, *top -= top[1];
            break;
        case MULTIPLY:
            top--, *top *= top[1];
            break;
        case AND:
            top--, *top &= top[1];
            break;
        case HALVE:
            *top /= 2;
            break;
        case JUMP:
            at = code + *at;
            break;
        case JUMP_IF:
            at = *top-- ? code + *at : at + 1;
            break;
        default:
            return;
        }
}

int main(void)
{
    interpret(program);
    printf("%lu steps from 1 to %d\n", (unsigned long)variables[STEPS], FIRST_START);
    return 0;
}
