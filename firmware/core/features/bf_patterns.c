#include "bf_features.h"

#ifdef BF_USES_PATTERNS

#define PATTERN_INTERVALS 3
#define FIRST_DISORDER_Q14 1966
#define MISMATCH_MAX_Q8 102

void bf_patterns_init(bf_patterns *patterns)
{
    patterns->disorder_q14 = FIRST_DISORDER_Q14;
}

/* How near the last three intervals come to any three in a row before them. */
static int32_t least_mismatch(const int16_t *x, int count)
{
    int32_t least = INT32_MAX;
    for (int age = 1; age <= count - PATTERN_INTERVALS; age++) {
        least = bf_min(least, bf_abs(x[0] - x[age]) + bf_abs(x[1] - x[age + 1]) +
                                  bf_abs(x[2] - x[age + 2]));
    }
    return least;
}

void bf_patterns_update(bf_patterns *patterns, uint16_t rr_samples)
{
    if (!rr_samples) {
        return;
    }
    if (patterns->count < BF_KEPT_INTERVALS) {
        patterns->count++;
    }
    int count = patterns->count;
    for (int i = count - 1; i; i--) {
        patterns->intervals[i] = patterns->intervals[i - 1];
    }
    patterns->intervals[0] = (int16_t)rr_samples;
    if (count > PATTERN_INTERVALS) {
        int32_t mismatch_q8 = bf_ratio_q8(least_mismatch(patterns->intervals, count), rr_samples);
        int shift = 2 + (count >= 6) + (count >= 12) + (count >= 24);
        patterns->disorder_q14 =
            bf_follow(patterns->disorder_q14, bf_min(mismatch_q8, MISMATCH_MAX_Q8) << 6, shift);
    }
}

int16_t bf_pattern_disorder(const bf_state *state)
{
    return (int16_t)(state->patterns.disorder_q14 >> 5);
}

#endif
