/* RR intervals, plain and normalised. An unknown interval is left out of the statistics, and reads
 * as the recent mean: on time. Intervals are at most 450 samples, so 32 of them fit 16 bits. */
#include "bf_features.h"
#include "bf_square_root.h"

#ifdef BF_USES_INTERVALS

#define RESTING_RR_SAMPLES 120 /* 75 beats a minute, until an interval is known */

typedef struct {
    uint16_t count;
    uint16_t total;
} interval_sum;

static interval_sum count_and_sum(const bf_state *state)
{
    interval_sum sum = {0, 0};

    for (uint8_t i = 0; i < BF_RECENT_BEATS; i++) {
        const uint16_t rr_samples = state->paper.recent_rr_samples[i];
        if (rr_samples > 0) {
            sum.count++;
            sum.total = (uint16_t)(sum.total + rr_samples);
        }
    }
    if (sum.count == 0) {
        sum.count = 1;
        sum.total = RESTING_RR_SAMPLES;
    }
    return sum;
}

int16_t bf_interval(const bf_state *state, int8_t which)
{
    const uint8_t slot = (uint8_t)(state->paper.newest + which) % BF_RECENT_BEATS;
    const uint16_t known =
        which > 0 ? state->beat.next_rr_samples : state->paper.recent_rr_samples[slot];

    if (known > 0) {
        return (int16_t)known;
    }
    const interval_sum sum = count_and_sum(state);
    return (int16_t)((sum.total + sum.count / 2u) / sum.count);
}

int16_t bf_interval_over_mean(const bf_state *state, int8_t which)
{
    const interval_sum sum = count_and_sum(state);

    return bf_ratio_q8((int32_t)bf_interval(state, which) * sum.count, sum.total);
}

int16_t bf_interval_over_current(const bf_state *state, int8_t which)
{
    return bf_ratio_q8(bf_interval(state, which), bf_interval(state, 0));
}

int16_t bf_interval_t_score(const bf_state *state)
{
    const uint16_t rr_samples = state->paper.recent_rr_samples[state->paper.newest];
    const interval_sum sum = count_and_sum(state);
    uint32_t squares = 0;

    if (rr_samples == 0) {
        return 0;
    }
    for (uint8_t i = 0; i < BF_RECENT_BEATS; i++) {
        const uint32_t recent = state->paper.recent_rr_samples[i];
        squares += recent * recent;
    }
    const int32_t deviation = (int32_t)sum.count * rr_samples - sum.total;
    const uint32_t spread = sum.count * squares - (uint32_t)sum.total * sum.total; /* < 2^26 */
    return bf_ratio_q8(4 * deviation, bf_floor_root(16 * spread));
}

#endif
