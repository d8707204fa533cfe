#include "bf_outline.h"

/* The signal between beats is looked at from BF_QRS_REACH_SAMPLES to this far from the R peak. */
#define BEFORE_SAMPLES 46
#define AFTER_SAMPLES 34
#define DRIFT_STRIDE_SAMPLES 16

#define CLARITY_MAX 1023
#define CHANGE_MAX 80

/* At every other sample. */
BF_APART int32_t sum_curvatures(const bf_history *history, int index, int count)
{
    int32_t total = 0;
    do {
        total += bf_history_curvature(history, index);
        index += 2;
    } while (--count);
    return total;
}

/* The peak's height over the mean curvature around it, short of the neighbouring beats. */
static int16_t measure_clarity(const bf_history *history, int r_index, const bf_detection *found)
{
    int reach = found->rr_samples ? (int)found->rr_samples - BF_QRS_REACH_SAMPLES : BEFORE_SAMPLES;
    reach = (int)bf_min(bf_max(reach, BF_QRS_REACH_SAMPLES + 2), BEFORE_SAMPLES);
    int before = (reach - BF_QRS_REACH_SAMPLES + 2) >> 1;
    int after = (int)bf_min(before, (AFTER_SAMPLES - BF_QRS_REACH_SAMPLES + 2) / 2);
    int count = before + after;
    int32_t total =
        sum_curvatures(history, r_index - BF_QRS_REACH_SAMPLES - 2 * (before - 1), before) +
        sum_curvatures(history, r_index + BF_QRS_REACH_SAMPLES, after);
    uint32_t clarity = (uint32_t)found->height * (uint8_t)count / (uint32_t)(2 * (total + count));
    return (int16_t)bf_min((int32_t)clarity, CLARITY_MAX);
}

/* Whether the baseline runs one way on both sides, at a third of the beat's own mean slope. */
static bool is_adrift(const bf_history *history, int r_index, int32_t size, bool rises)
{
    for (int offset = -BEFORE_SAMPLES; offset <= AFTER_SAMPLES; offset += DRIFT_STRIDE_SAMPLES) {
        int32_t slope = bf_history_slope(history, r_index + offset);
        if (3 * BF_OUTLINE_POINTS * (rises ? slope : -slope) <= size &&
            bf_abs(offset) >= BF_QRS_REACH_SAMPLES) {
            return false;
        }
    }
    return true;
}

void bf_outline_measure(bf_recent_shapes *recent, const bf_history *history,
                        const bf_detection *found, bf_outline *outline)
{
    int r_index = history->newest - found->r_age;
    outline->clarity = measure_clarity(history, r_index, found);
    int16_t shape[BF_OUTLINE_POINTS];
    int32_t size = 0;
    int32_t rise = 0;
    for (int i = 0; i < BF_OUTLINE_POINTS; i++) {
        shape[i] = bf_narrow(bf_history_slope(history, r_index - BF_OUTLINE_POINTS + 2 * i));
        size += bf_abs(shape[i]);
        rise += shape[i];
    }
    outline->is_step = 8 * bf_abs(rise) > 5 * size;
    outline->is_adrift = is_adrift(history, r_index, size, rise > 0);
    int32_t least = size + 1; /* anything above is capped */
    for (int k = 0; k < BF_OUTLINE_SHAPES; k++) {
        const int16_t *other = recent->shapes[k];
        int32_t difference = 0;
        int i = 0;
        do {
            difference += bf_abs((int32_t)shape[i] - other[i]);
        } while (difference < least && ++i != BF_OUTLINE_POINTS);
        least = bf_min(least, difference);
    }
    for (int i = 0; i < BF_OUTLINE_POINTS; i++) {
        recent->shapes[recent->next][i] = shape[i];
    }
    recent->next = (uint8_t)((recent->next + 1u) % BF_OUTLINE_SHAPES);
    outline->change = (uint8_t)bf_min(bf_ratio_q8(least, size + 1) >> 1, CHANGE_MAX);
}
