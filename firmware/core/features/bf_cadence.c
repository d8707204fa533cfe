#include "bf_features.h"

#ifdef BF_USES_CADENCE

#define ON_TIME_Q8 256
#define ABRUPT_Q8 223
#define PAUSE_Q8 320
#define PAUSE_AFTER_EARLY_Q8 448
#define DROPPED_MARGIN_Q8 40
#define PAUSE_MEMORY_BEATS 12
#define SUPPORT_AFTER_PAUSE 8
#define DOUBT_IF_USUAL_P 32
#define DOUBT_IF_ODD_P 2
#define RUN_DRIFT_SHIFT 6
#define FIRST_SWAY_Q12 160
#define SWAY_MAX_Q12 640
#define FIRST_IRREGULARITY_Q12 120
#define IRREGULARITY_MAX_Q12 600
#define SEEN_MAX 32
#define LATE_MAX_Q8 300
#define P_EXCESS_MAX_Q8 128

/* The first beats count for much. */
BF_RARE int memory_shift(const bf_cadence *cadence)
{
    return 1 + (cadence->seen >= 2) + (cadence->seen >= 6) + (cadence->seen >= 14);
}

/* A run becomes the new rate after eight beats with the usual P wave, after 128 with another, or
 * when it has outlasted the rate before it. */
static void take_early(bf_cadence *cadence, int32_t rr_q4, const bf_p_wave *wave)
{
    bool has_usual_p = wave->distance_q8 < (3 * wave->usual_distance_q12 >> 5) + 8;
    int doubt = cadence->run_doubt + (has_usual_p ? DOUBT_IF_USUAL_P : DOUBT_IF_ODD_P);
    cadence->run_doubt = (uint8_t)doubt;
    cadence->usual_q4 = bf_follow(cadence->usual_q4, rr_q4, RUN_DRIFT_SHIFT);
    if (++cadence->run_beats > cadence->support + 1 || doubt > UINT8_MAX) {
        cadence->usual_q4 = (uint16_t)rr_q4;
        cadence->support = cadence->run_beats;
        cadence->run_beats = cadence->run_doubt = 0;
    }
}

/* A dropped beat, a pause that makes up for an early beat and a lone pause say nothing about the
 * rate. Pauses that keep coming are the heart's own slow beat. */
static void take_pause(bf_cadence *cadence, int32_t rr_q4, int32_t over_usual_q8)
{
    if (bf_abs(over_usual_q8 - 2 * ON_TIME_Q8) < DROPPED_MARGIN_Q8 ||
        bf_abs(over_usual_q8 - 3 * ON_TIME_Q8) < DROPPED_MARGIN_Q8 ||
        (cadence->run_beats && over_usual_q8 <= PAUSE_AFTER_EARLY_Q8)) {
        return;
    }
    if (cadence->pause_wait || cadence->seen < 3) {
        cadence->usual_q4 = bf_follow(cadence->usual_q4, bf_min(rr_q4, 2 * cadence->usual_q4), 1);
        cadence->support = (uint8_t)bf_min(cadence->support, SUPPORT_AFTER_PAUSE);
    }
    cadence->pause_wait = PAUSE_MEMORY_BEATS;
}

static void take_ordinary(bf_cadence *cadence, int32_t rr_q4, int32_t over_usual_q8)
{
    cadence->usual_q4 = bf_follow(cadence->usual_q4, rr_q4, cadence->run_beats ? 3 : 1);
    cadence->support = (uint8_t)bf_min(cadence->support + 1, UINT8_MAX);
    if (cadence->seen && !cadence->run_beats) {
        int32_t sway = bf_min(bf_abs(over_usual_q8 - ON_TIME_Q8) << 4, SWAY_MAX_Q12);
        cadence->sway_q12 = bf_follow(cadence->sway_q12, sway, memory_shift(cadence));
    }
}

/* Ectopic beats repeat an interval of the last two or return to the usual one; fibrillation does
 * neither. */
static void follow_irregularity(bf_cadence *cadence, int32_t rr)
{
    int32_t change = bf_min(bf_abs(rr - cadence->previous_samples),
                            bf_abs(rr - cadence->before_previous_samples));
    change = bf_min(change, bf_abs((rr << 4) - cadence->usual_q4) >> 4);
    change = bf_min(bf_ratio_q8(change << 4, rr), IRREGULARITY_MAX_Q12);
    cadence->irregularity_q12 = bf_follow(cadence->irregularity_q12, change, memory_shift(cadence));
}

void bf_cadence_init(bf_cadence *cadence)
{
    cadence->sway_q12 = FIRST_SWAY_Q12;
    cadence->irregularity_q12 = FIRST_IRREGULARITY_Q12;
}

void bf_cadence_update(bf_cadence *cadence, uint16_t rr_samples, const bf_p_wave *wave)
{
    cadence->latest.sway_q12 = cadence->sway_q12;
    if (!rr_samples) {
        cadence->latest.expected_q4 = 0;
        cadence->latest.over_expected_q8 = ON_TIME_Q8;
        cadence->latest.pair_q8 = 2 * ON_TIME_Q8;
        return;
    }
    int32_t rr_q4 = (int32_t)rr_samples << 4;
    if (cadence->seen) {
        follow_irregularity(cadence, rr_samples);
    } else {
        cadence->usual_q4 = (uint16_t)rr_q4;
        cadence->previous_samples = rr_samples;
    }
    int32_t usual_q4 = cadence->usual_q4;
    int32_t previous_q4 = (int32_t)cadence->previous_samples << 4;
    int32_t expected_q4 = cadence->run_beats ? usual_q4 : bf_min(usual_q4, previous_q4);
    cadence->latest.expected_q4 = (uint16_t)expected_q4;
    cadence->latest.over_expected_q8 = (uint16_t)bf_ratio_q8(rr_q4, expected_q4);
    cadence->latest.pair_q8 = (uint16_t)bf_ratio_q8(rr_q4 + previous_q4, usual_q4);
    if (cadence->pause_wait) {
        cadence->pause_wait--;
    }
    bool is_early = cadence->latest.over_expected_q8 < ABRUPT_Q8;
    if (is_early) {
        take_early(cadence, rr_q4, wave);
    } else {
        int32_t over_usual_q8 = bf_ratio_q8(rr_q4, usual_q4);
        if (over_usual_q8 > PAUSE_Q8) {
            take_pause(cadence, rr_q4, over_usual_q8);
        } else {
            take_ordinary(cadence, rr_q4, over_usual_q8);
        }
        cadence->run_beats = cadence->run_doubt = 0;
    }
    cadence->early_share_q12 = bf_follow(cadence->early_share_q12, is_early ? 4096 : 0, 4);
    cadence->before_previous_samples = cadence->previous_samples;
    cadence->previous_samples = rr_samples;
    if (cadence->seen < SEEN_MAX) {
        cadence->seen++;
    }
}

int16_t bf_rr_over_expected(const bf_state *state)
{
    return (int16_t)state->cadence.latest.over_expected_q8;
}

int16_t bf_punctuality(const bf_state *state)
{
    const bf_cadence *cadence = &state->cadence;
    int32_t next_q8 = ON_TIME_Q8;
    if (state->beat.next_rr_samples && cadence->latest.expected_q4) {
        next_q8 =
            bf_ratio_q8((int32_t)state->beat.next_rr_samples << 4, cadence->latest.expected_q4);
    }
    int32_t p_excess = (int32_t)state->p_wave.distance_q8 - (state->p_wave.usual_distance_q12 >> 4);
    int32_t quarters = (int32_t)3 * cadence->latest.over_expected_q8 +
                       bf_min(state->timing.over_previous_q8, LATE_MAX_Q8) +
                       (cadence->latest.sway_q12 >> 1) -
                       (11 * bf_min(bf_max(p_excess, 0), P_EXCESS_MAX_Q8) >> 4) -
                       (bf_min(next_q8, LATE_MAX_Q8) - ON_TIME_Q8);
    return (int16_t)(quarters >> 2);
}

int16_t bf_rr_pair_over_usual(const bf_state *state)
{
    return (int16_t)state->cadence.latest.pair_q8;
}

int16_t bf_rr_length(const bf_state *state)
{
    return (int16_t)state->beat.rr_samples;
}

int16_t bf_early_share(const bf_state *state)
{
    return (int16_t)(state->cadence.early_share_q12 >> 4);
}

int16_t bf_intervals_seen(const bf_state *state)
{
    return state->cadence.seen;
}

int16_t bf_recent_disorder(const bf_state *state)
{
    int32_t usual_q8 = state->p_wave.usual_distance_q12 >> 4;
    return (int16_t)(state->cadence.irregularity_q12 * usual_q8 * usual_q8 >> 14);
}

#endif
