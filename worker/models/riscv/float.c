/* Each operation is written once, for any precision, and inlined into a function for each. It deals
 * with zeros, infinities and NaNs behind one test, computes on the rest exactly but for a sticky
 * lowest bit, and rounds once. */
#include "worker/models/riscv/float.h"

#define INLINE static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(condition, false)

__extension__ typedef unsigned __int128 uint128;

struct precision {
    int fraction_bits, bias;
    uint64_t sign, infinity, quiet;
};

static const struct precision singles = {23, 127, SINGLE_SIGN, 0x7f800000, 0x400000};
static const struct precision doubles = {52, 1023, DOUBLE_SIGN, 0x7ff0000000000000,
                                         0x8000000000000};

/* significand x 2^(exponent - POINT). It is normal if bit POINT is its highest. */
enum { POINT = 62 };
struct number {
    bool negative;
    int exponent;
    uint64_t significand;
};

INLINE uint64_t magnitude(struct precision p, uint64_t a)
{
    return a & (p.sign - 1);
}

INLINE bool is_nan(struct precision p, uint64_t a)
{
    return magnitude(p, a) > p.infinity;
}

INLINE bool is_signalling(struct precision p, uint64_t a)
{
    return is_nan(p, a) && !(a & p.quiet);
}

INLINE bool is_infinite(struct precision p, uint64_t a)
{
    return magnitude(p, a) == p.infinity;
}

INLINE bool is_zero(struct precision p, uint64_t a)
{
    return magnitude(p, a) == 0;
}

/* A zero, an infinity or a NaN. */
INLINE bool is_special(struct precision p, uint64_t a)
{
    return magnitude(p, a) - 1 >= p.infinity - 1;
}

INLINE uint64_t make_nan(struct precision p, struct float_unit *unit, bool invalid)
{
    unit->flags |= invalid ? FLAG_INVALID : 0;
    return p.infinity | p.quiet;
}

/* The sum of two numbers that cancel. */
INLINE uint64_t cancelled(struct precision p, const struct float_unit *unit)
{
    return unit->rounding == ROUND_DOWN ? p.sign : 0;
}

INLINE uint64_t shift_sticky(uint64_t value, int count)
{
    count = count < 63 ? count : 63;
    return value >> count | ((value & ((UINT64_C(1) << count) - 1)) != 0);
}

INLINE uint128 shift_sticky_wide(uint128 value, int count)
{
    count = count < 127 ? count : 127;
    return value >> count | ((value & (((uint128)1 << count) - 1)) != 0);
}

/* The significand is not zero, and has no bit above POINT. */
INLINE struct number normalise(struct number n)
{
    int shift = __builtin_clzll(n.significand) - (63 - POINT);
    return (struct number){n.negative, n.exponent - shift, n.significand << shift};
}

/* Of a number that is not special. */
INLINE struct number unpack(struct precision p, uint64_t a)
{
    int field = (int)(magnitude(p, a) >> p.fraction_bits);
    uint64_t fraction = (a & (2 * p.quiet - 1)) << (POINT - p.fraction_bits);
    if (RARELY(field == 0))
        return normalise((struct number){(a & p.sign) != 0, 1 - p.bias, fraction});
    return (struct number){(a & p.sign) != 0, field - p.bias, fraction | UINT64_C(1) << POINT};
}

/* What to add before the lowest `dropped` bits are cut off. */
INLINE uint64_t rounding_increment(enum rounding rounding, bool negative, uint64_t value,
                                   int dropped)
{
    uint64_t half = UINT64_C(1) << (dropped - 1);
    if (!RARELY(rounding != ROUND_NEAREST_EVEN))
        return half - 1 + (value >> dropped & 1);
    if (rounding == ROUND_NEAREST_AWAY)
        return half;
    return rounding == (negative ? ROUND_DOWN : ROUND_UP) ? 2 * half - 1 : 0;
}

/* Rounds a normal number. */
INLINE uint64_t pack(struct precision p, struct float_unit *unit, struct number n)
{
    const int dropped = POINT - p.fraction_bits;
    uint64_t value = n.significand, sign = n.negative ? p.sign : 0;
    uint64_t increment = rounding_increment(unit->rounding, n.negative, value, dropped);
    unsigned if_inexact = FLAG_INEXACT;
    int field = n.exponent + p.bias;
    if (RARELY(field < 1)) {
        if (field < 0 || !((value + increment) >> (POINT + 1)))
            if_inexact |= FLAG_UNDERFLOW;
        value = shift_sticky(value, 1 - field);
        increment = rounding_increment(unit->rounding, n.negative, value, dropped);
        field = 1;
    }
    /* The leading bit, and a carry out of it, add to the exponent. */
    uint64_t bits = ((uint64_t)(field - 1) << p.fraction_bits) + ((value + increment) >> dropped);
    if (RARELY(field > 2 * p.bias || bits >= p.infinity)) {
        unit->flags |= FLAG_OVERFLOW | FLAG_INEXACT;
        return sign | (increment ? p.infinity : p.infinity - 1);
    }
    unit->flags |= value << (64 - dropped) ? if_inexact : 0;
    return sign | bits;
}

INLINE uint64_t add_special(struct precision p, struct float_unit *unit, uint64_t a, uint64_t b)
{
    if (is_nan(p, a) || is_nan(p, b))
        return make_nan(p, unit, is_signalling(p, a) || is_signalling(p, b));
    if ((a ^ b) == p.sign)
        return is_zero(p, a) ? cancelled(p, unit) : make_nan(p, unit, true);
    return magnitude(p, a) > magnitude(p, b) ? a : b;
}

INLINE uint64_t add(struct precision p, struct float_unit *unit, uint64_t a, uint64_t b)
{
    if (RARELY(is_special(p, a) || is_special(p, b)))
        return add_special(p, unit, a, b);
    bool swap = magnitude(p, a) < magnitude(p, b);
    struct number large = unpack(p, swap ? b : a), small = unpack(p, swap ? a : b);
    uint64_t aligned = shift_sticky(small.significand, large.exponent - small.exponent + 1);
    uint64_t sum = large.significand / 2 + ((a ^ b) & p.sign ? -aligned : aligned);
    if (RARELY(sum == 0))
        return cancelled(p, unit);
    return pack(p, unit, normalise((struct number){large.negative, large.exponent + 1, sum}));
}

INLINE uint64_t multiply_special(struct precision p, struct float_unit *unit, uint64_t a,
                                 uint64_t b)
{
    if (is_nan(p, a) || is_nan(p, b))
        return make_nan(p, unit, is_signalling(p, a) || is_signalling(p, b));
    bool infinite = is_infinite(p, a) || is_infinite(p, b);
    if (infinite && (is_zero(p, a) || is_zero(p, b)))
        return make_nan(p, unit, true);
    return ((a ^ b) & p.sign) | (infinite ? p.infinity : 0);
}

INLINE uint64_t multiply(struct precision p, struct float_unit *unit, uint64_t a, uint64_t b)
{
    if (RARELY(is_special(p, a) || is_special(p, b)))
        return multiply_special(p, unit, a, b);
    struct number x = unpack(p, a), y = unpack(p, b);
    uint128 product = (uint128)(2 * x.significand) * y.significand;
    struct number n = {x.negative != y.negative, x.exponent + y.exponent + 1,
                       (uint64_t)(product >> 64) | ((uint64_t)product != 0)};
    return pack(p, unit, normalise(n));
}

INLINE uint64_t fused(struct precision p, struct float_unit *unit, uint64_t a, uint64_t b,
                      uint64_t c)
{
    if (RARELY(is_special(p, a) || is_special(p, b)))
        return add_special(p, unit, multiply_special(p, unit, a, b), c);
    if (RARELY(is_special(p, c)))
        return is_zero(p, c) ? multiply(p, unit, a, b) : add_special(p, unit, 0, c);

    /* Both terms have their point at bit 2 x POINT. */
    struct number x = unpack(p, a), y = unpack(p, b), z = unpack(p, c);
    uint128 product = (uint128)x.significand * y.significand,
            addend = (uint128)z.significand << POINT;
    int lead = x.exponent + y.exponent - z.exponent, exponent = z.exponent + (lead > 0 ? lead : 0);
    if (lead > 0)
        addend = shift_sticky_wide(addend, lead);
    else
        product = shift_sticky_wide(product, -lead);
    bool negative = x.negative != y.negative;
    uint128 sum = negative == z.negative ? product + addend
                  : product > addend     ? product - addend
                                         : addend - product;
    if (RARELY(sum == 0))
        return cancelled(p, unit);
    int excess = 64 - __builtin_clzll((uint64_t)(sum >> (POINT + 1)) | 1);
    struct number n = {product > addend ? negative : z.negative, exponent - POINT + excess,
                       (uint64_t)shift_sticky_wide(sum, excess)};
    return pack(p, unit, normalise(n));
}

INLINE uint64_t divide_special(struct precision p, struct float_unit *unit, uint64_t a, uint64_t b)
{
    if (is_nan(p, a) || is_nan(p, b))
        return make_nan(p, unit, is_signalling(p, a) || is_signalling(p, b));
    if (magnitude(p, a) == magnitude(p, b))
        return make_nan(p, unit, true);
    if (is_zero(p, b) && !is_infinite(p, a))
        unit->flags |= FLAG_DIVISION_BY_ZERO;
    return ((a ^ b) & p.sign) | (magnitude(p, a) > magnitude(p, b) ? p.infinity : 0);
}

/* Whether 31 bits of a quotient or a root are enough to round by. */
INLINE bool is_narrow(struct precision p)
{
    return p.fraction_bits == singles.fraction_bits;
}

INLINE uint64_t divide(struct precision p, struct float_unit *unit, uint64_t a, uint64_t b)
{
    if (RARELY(is_special(p, a) || is_special(p, b)))
        return divide_special(p, unit, a, b);
    struct number x = unpack(p, a), y = unpack(p, b);
    struct number n = {x.negative != y.negative, x.exponent - y.exponent};
    if (is_narrow(p)) {
        uint64_t divisor = y.significand >> 32;
        n.significand = x.significand / divisor << (POINT - 32) | (x.significand % divisor != 0);
    } else {
        uint128 dividend = (uint128)x.significand << POINT;
        uint64_t quotient = (uint64_t)(dividend / y.significand);
        n.significand = quotient | ((uint128)quotient * y.significand != dividend);
    }
    return pack(p, unit, normalise(n));
}

/* Rounded down, of a value from 2^62 up. Newton's method, from above. */
static uint64_t integer_root(uint64_t value)
{
    uint64_t root = 0, next = (value >> 33) + (UINT64_C(1) << 31);
    do {
        root = next;
        next = (root + value / root) / 2;
    } while (next < root);
    return root;
}

INLINE uint64_t square_root(struct precision p, struct float_unit *unit, uint64_t a)
{
    if (is_zero(p, a) || a == p.infinity)
        return a;
    if (is_nan(p, a) || a & p.sign)
        return make_nan(p, unit, !is_nan(p, a) || is_signalling(p, a));
    struct number x = unpack(p, a);
    int odd = x.exponent & 1;
    uint128 square = (uint128)x.significand << (POINT + odd);
    uint64_t root = integer_root(x.significand << odd) << POINT / 2;
    if (!is_narrow(p)) {
        root = (uint64_t)((root + square / root) / 2);
        while ((uint128)root * root > square)
            root--;
    }
    root |= (uint128)root * root != square;
    return pack(p, unit, (struct number){false, (x.exponent - odd) / 2, root});
}

/* An integer that is ordered as the numbers are, with -0 below +0. */
INLINE int64_t rank(struct precision p, uint64_t a)
{
    return a & p.sign ? -1 - (int64_t)magnitude(p, a) : (int64_t)a;
}

INLINE enum order compare(struct precision p, struct float_unit *unit, uint64_t a, uint64_t b,
                          bool signals)
{
    if (RARELY(is_nan(p, a) || is_nan(p, b))) {
        if (signals || is_signalling(p, a) || is_signalling(p, b))
            unit->flags |= FLAG_INVALID;
        return ORDER_NONE;
    }
    if (a == b || is_zero(p, a | b))
        return ORDER_EQUAL;
    return rank(p, a) < rank(p, b) ? ORDER_LESS : ORDER_GREATER;
}

INLINE uint64_t choose(struct precision p, struct float_unit *unit, uint64_t a, uint64_t b,
                       enum order wanted)
{
    if (compare(p, unit, a, b, false) == ORDER_NONE)
        return !is_nan(p, a) ? a : !is_nan(p, b) ? b : make_nan(p, unit, false);
    return (rank(p, a) < rank(p, b)) == (wanted == ORDER_LESS) ? a : b;
}

INLINE uint32_t classify(struct precision p, uint64_t a)
{
    if (is_nan(p, a))
        return is_signalling(p, a) ? 1U << 8 : 1U << 9;
    /* From zero outwards: zero, subnormal, normal, infinite. */
    int size = !is_zero(p, a) + ((a & p.infinity) != 0) + is_infinite(p, a);
    return 1U << (a & p.sign ? 3 - size : 4 + size);
}

INLINE uint32_t to_integer(struct precision p, struct float_unit *unit, uint64_t a, int64_t least,
                           int64_t most)
{
    if (is_zero(p, a))
        return 0;
    struct number n = unpack(p, a); /* infinities and NaNs come out as huge */
    if (n.exponent < 32) {
        uint64_t quarters = shift_sticky(n.significand, POINT - 2 - n.exponent);
        uint64_t increment = rounding_increment(unit->rounding, n.negative, quarters, 2);
        int64_t value = (int64_t)((quarters + increment) / 4) * (n.negative ? -1 : 1);
        if (value >= least && value <= most) {
            unit->flags |= quarters % 4 ? FLAG_INEXACT : 0;
            return (uint32_t)value;
        }
    }
    unit->flags |= FLAG_INVALID;
    return (uint32_t)(n.negative && !is_nan(p, a) ? least : most);
}

INLINE uint64_t from_integer(struct precision p, struct float_unit *unit, int64_t value)
{
    struct number n = {value < 0, POINT, (uint64_t)(value < 0 ? -value : value)};
    return value ? pack(p, unit, normalise(n)) : 0;
}

INLINE uint64_t convert(struct precision to, struct precision from, struct float_unit *unit,
                        uint64_t a)
{
    if (!RARELY(is_special(from, a)))
        return pack(to, unit, unpack(from, a));
    if (is_nan(from, a))
        return make_nan(to, unit, is_signalling(from, a));
    return (a & from.sign ? to.sign : 0) | (is_zero(from, a) ? 0 : to.infinity);
}

// clang-format off
#define OPERATIONS(name, p) \
    uint64_t name##_add(struct float_unit *unit, uint64_t a, uint64_t b) \
        { return add(p, unit, a, b); } \
    uint64_t name##_multiply(struct float_unit *unit, uint64_t a, uint64_t b) \
        { return multiply(p, unit, a, b); } \
    uint64_t name##_divide(struct float_unit *unit, uint64_t a, uint64_t b) \
        { return divide(p, unit, a, b); } \
    uint64_t name##_root(struct float_unit *unit, uint64_t a) \
        { return square_root(p, unit, a); } \
    uint64_t name##_fused(struct float_unit *unit, uint64_t a, uint64_t b, uint64_t c) \
        { return fused(p, unit, a, b, c); } \
    enum order name##_compare(struct float_unit *unit, uint64_t a, uint64_t b, bool signals) \
        { return compare(p, unit, a, b, signals); } \
    uint64_t name##_select(struct float_unit *unit, uint64_t a, uint64_t b, enum order wanted) \
        { return choose(p, unit, a, b, wanted); } \
    uint32_t name##_class(uint64_t a) \
        { return classify(p, a); } \
    uint32_t name##_to_integer(struct float_unit *unit, uint64_t a, int64_t least, int64_t most) \
        { return to_integer(p, unit, a, least, most); } \
    uint64_t name##_from_integer(struct float_unit *unit, int64_t value) \
        { return from_integer(p, unit, value); }

OPERATIONS(single, singles)
OPERATIONS(double, doubles)
// clang-format on

uint64_t single_from_double(struct float_unit *unit, uint64_t a)
{
    return convert(singles, doubles, unit, a);
}

uint64_t double_from_single(struct float_unit *unit, uint64_t a)
{
    return convert(doubles, singles, unit, a);
}
