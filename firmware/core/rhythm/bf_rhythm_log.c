#include "bf_features.h"
#include "bf_shape.h"

#ifdef BF_USES_RHYTHM

#define FIRST_OFFSET (-48)
#define P_POINT 4
#define P_POINTS (BF_RHYTHM_QRS_POINT - P_POINT)
#define QRS_POINTS (BF_RHYTHM_POINTS - BF_RHYTHM_QRS_POINT)
#define GAIN 4

#define LEARNED_SHIFT 4
#define ODD_BEAT_SHIFT 6
#define ODD_MARGIN_Q8 13

static uint8_t to_byte(int32_t value)
{
    return (uint8_t)bf_min(value, UINT8_MAX);
}

/* A clean signal has hardly any outside the QRS complex, and a broad complex has little.
 * At most 2^17 for each sample. */
static int32_t curvature(const bf_history *history, int first, int end)
{
    int32_t total = 0;
    for (int at = first; at < end; at++) {
        total += bf_history_curvature(history, at - 1);
    }
    return total;
}

/* The first beats count for much, and a beat of another shape for little. */
static void learn(bf_rhythm_log *log, const int16_t *slopes, int32_t qrs_change_q8)
{
    int shift = 0;
    while (log->seen >> shift) {
        shift++;
    }
    int32_t odd_limit_q8 = (log->usual_change_q12 >> 3) + ODD_MARGIN_Q8;
    if (shift < LEARNED_SHIFT) {
        log->seen++;
        log->usual_change_q12 = (uint16_t)(qrs_change_q8 << 4);
    } else if (qrs_change_q8 > odd_limit_q8) {
        shift = ODD_BEAT_SHIFT;
    }
    log->usual_change_q12 =
        bf_follow(log->usual_change_q12, bf_min(qrs_change_q8, odd_limit_q8) << 4, 3);
    bf_shape_blend(slopes, log->mean, BF_RHYTHM_POINTS, shift);
}

void bf_rhythm_log_measure(bf_rhythm_log *log, const bf_history *history, uint8_t r_index)
{
    uint8_t *measures = log->beats[log->next].measures;
    int16_t slopes[2 * BF_RHYTHM_POINTS];
    bf_shape_read_slopes(history, r_index + FIRST_OFFSET, 2 * BF_RHYTHM_POINTS, 1, GAIN, slopes);

    int32_t qrs_change_q8 = INT16_MAX;
    for (int shift = -1; shift <= 1; shift++) {
        qrs_change_q8 = bf_min(qrs_change_q8,
                               bf_shape_distance_q8(slopes + 2 * BF_RHYTHM_QRS_POINT + shift,
                                                    log->mean + BF_RHYTHM_QRS_POINT, QRS_POINTS));
    }
    measures[BF_RHYTHM_QRS_CHANGE_Q8] = to_byte(qrs_change_q8);
    measures[BF_RHYTHM_P_CHANGE_Q8] =
        to_byte(bf_shape_distance_q8(slopes + 2 * P_POINT, log->mean + P_POINT, P_POINTS));
    learn(log, slopes, qrs_change_q8);

    int32_t own_size = 0;
    for (int point = BF_RHYTHM_QRS_POINT; point < BF_RHYTHM_POINTS; point++) {
        own_size += bf_abs(slopes[2 * point]);
    }
    measures[BF_RHYTHM_BREADTH] =
        to_byte(bf_ratio_q8(own_size, 16 * curvature(history, r_index - 12, r_index + 12)));

    int32_t usual_size = bf_rhythm_log_slopes(log, BF_RHYTHM_QRS_POINT, BF_RHYTHM_POINTS);
    int32_t noise = curvature(history, r_index - 44, r_index - 12) +
                    curvature(history, r_index + 12, r_index + 36);
    measures[BF_RHYTHM_NOISE_Q8] = to_byte(bf_ratio_q8(noise, usual_size));
}

void bf_rhythm_log_keep(bf_rhythm_log *log, uint32_t sample, bool has_rr)
{
    uint32_t elapsed = sample - log->last_sample;
    elapsed = elapsed < BF_RHYTHM_WINDOW_SAMPLES ? elapsed : BF_RHYTHM_WINDOW_SAMPLES;
    log->beats[log->next].elapsed = (uint16_t)(has_rr ? elapsed : elapsed | BF_RHYTHM_NO_RR);
    log->last_sample = sample;
    log->next = (uint8_t)(log->next + 1 < BF_RHYTHM_SLOTS ? log->next + 1 : 0);
    if (log->count < BF_RHYTHM_SLOTS - 1) {
        log->count++;
    }
}

int bf_rhythm_log_recent(const bf_rhythm_log *log, uint32_t now)
{
    uint32_t age = now - log->last_sample;
    int count = 0;
    while (count < log->count && age <= BF_RHYTHM_WINDOW_SAMPLES) {
        age += bf_rhythm_log_beat(log, count++)->elapsed & ~BF_RHYTHM_NO_RR;
    }
    return count;
}

const bf_logged_beat *bf_rhythm_log_beat(const bf_rhythm_log *log, int back)
{
    int slot = log->next - 1 - back;
    return &log->beats[slot < 0 ? slot + BF_RHYTHM_SLOTS : slot];
}

int32_t bf_rhythm_log_slopes(const bf_rhythm_log *log, int first, int end)
{
    return bf_shape_size(log->mean + first, end - first);
}

#endif
