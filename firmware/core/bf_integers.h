/* Integer arithmetic that both sides must round alike. Twin: integers.py.
 *
 * The core takes >> of a negative value to round down. C99 leaves that to the compiler, so it is
 * checked here. */
#ifndef BF_INTEGERS_H
#define BF_INTEGERS_H

#include <stdbool.h>
#include <stdint.h>

/* At -Os, compilers make calls of small helpers and merge rare code into the path that every sample
 * takes. Both cost a Cortex-M0 dearly. A tight loop is kept apart from its callers, whose values
 * would take its registers. BF_RARE also keeps a compiler from copying a function into each of
 * its callers' branches, which costs flash. */
#ifdef __GNUC__
#define BF_INLINE static inline __attribute__((always_inline))
#define BF_RARE static __attribute__((noinline))
#define BF_APART static __attribute__((noinline, unused))
#else
#define BF_INLINE static inline
#define BF_RARE static
#define BF_APART static inline
#endif

typedef char bf_right_shift_must_round_down[(-3 >> 1) == -2 ? 1 : -1];

BF_INLINE int32_t bf_abs(int32_t value)
{
    return value < 0 ? -value : value;
}

static inline int32_t bf_min(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

static inline int32_t bf_max(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

BF_INLINE unsigned bf_fewer(unsigned a, unsigned b)
{
    return a < b ? a : b;
}

/* A running mean, moved one part in 2^shift of the way to a value from 0 to 65535. */
static inline uint16_t bf_follow(uint16_t mean, int32_t value, int shift)
{
    return (uint16_t)(mean + ((value - mean) >> shift));
}

int16_t bf_saturate(int32_t value);

/* The same, for a loop in which the value nearly always fits. */
BF_INLINE int16_t bf_narrow(int32_t value)
{
    return (int16_t)((int16_t)value == value ? value : (value >> 31) ^ INT16_MAX);
}

void bf_clear(void *memory, unsigned bytes);

/* 256 * numerator / denominator, rounded towards zero and saturated to +-32767.
 * The numerator's size is below 2^23. A denominator below 1 counts as 1. */
int16_t bf_ratio_q8(int32_t numerator, int32_t denominator);

#endif
