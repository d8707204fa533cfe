#include "bf_features.h"

#ifdef BF_USES_TIMING

#define ON_TIME_Q8 256
#define EARLY_Q8 192
#define FIRST_JITTER_Q12 120
#define IRREGULAR_JITTER_Q12 400
#define WARM_UP_BEATS 8
#define MEAN_SHIFT 3

/* The lower third of the changes in RR. Bigeminy repeats itself, so counts as steady. */
static void follow_jitter(bf_timing *timing, int32_t rr)
{
    int32_t change =
        bf_min(bf_abs(rr - timing->previous_samples), bf_abs(rr - timing->before_previous_samples));
    int32_t jitter = timing->jitter_q12;
    if ((2 * change + 1) << 11 > jitter * rr) {
        jitter = bf_min(jitter + (jitter >> 5) + 1, 4096);
    } else {
        jitter -= jitter >> 4;
    }
    timing->jitter_q12 = (uint16_t)jitter;
}

/* Early beats hardly count, and long intervals count more: a run of S stays early. */
static void follow_sinus(bf_timing *timing, int32_t rr)
{
    bool is_early = timing->over_sinus_q8 < EARLY_Q8;
    int32_t weight_q8 = timing->was_early ? 8 : 32;
    if (is_early) {
        weight_q8 = 4 + (bf_min(timing->jitter_q12, IRREGULAR_JITTER_Q12) * 5 >> 8);
    }
    weight_q8 = weight_q8 * bf_min(timing->over_sinus_q8, 512) >> 8;
    if (timing->seen < WARM_UP_BEATS) {
        weight_q8 = bf_max(weight_q8, 96 - 10 * timing->seen);
    }
    int32_t sinus = timing->sinus_q4;
    int32_t step = bf_min(rr << 4, 2 * sinus) - sinus;
    timing->sinus_q4 = (uint16_t)(sinus + ((step * weight_q8 + 128) >> 8));
    timing->was_early = is_early;
}

void bf_timing_init(bf_timing *timing)
{
    timing->jitter_q12 = FIRST_JITTER_Q12;
}

void bf_timing_update(bf_timing *timing, uint16_t rr_samples)
{
    if (!rr_samples) {
        timing->over_sinus_q8 = timing->over_mean_q8 = timing->over_previous_q8 = ON_TIME_Q8;
        return;
    }
    int32_t rr_q4 = (int32_t)rr_samples << 4;
    if (!timing->seen) {
        timing->sinus_q4 = timing->mean_q4 = (uint16_t)rr_q4;
        timing->previous_samples = timing->before_previous_samples = rr_samples;
    }
    timing->over_sinus_q8 = (uint16_t)bf_ratio_q8(rr_q4, timing->sinus_q4);
    timing->over_mean_q8 = (uint16_t)bf_ratio_q8(rr_q4, timing->mean_q4);
    timing->over_previous_q8 = (uint16_t)bf_ratio_q8(rr_samples, timing->previous_samples);
    follow_jitter(timing, rr_samples);
    follow_sinus(timing, rr_samples);
    timing->mean_q4 = bf_follow(timing->mean_q4, rr_q4, (int)bf_min(timing->seen, MEAN_SHIFT));
    if (timing->seen < WARM_UP_BEATS) {
        timing->seen++;
    }
    timing->before_previous_samples = timing->previous_samples;
    timing->previous_samples = rr_samples;
}

int16_t bf_earliness(const bf_state *state)
{
    const bf_timing *timing = &state->timing;
    return (int16_t)(((int32_t)3 * timing->over_sinus_q8 + timing->over_previous_q8) >> 2);
}

int16_t bf_next_rr_over_sinus(const bf_state *state)
{
    int32_t next_rr = state->beat.next_rr_samples;
    if (!next_rr || !state->timing.sinus_q4) {
        return ON_TIME_Q8;
    }
    return bf_ratio_q8(next_rr << 4, state->timing.sinus_q4);
}

int16_t bf_rr_jitter(const bf_state *state)
{
    return (int16_t)state->timing.jitter_q12;
}

#endif
