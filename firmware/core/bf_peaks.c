#include "bf_peaks.h"

#define QRS_AGE_SAMPLES 46
#define R_SEARCH_SAMPLES 7
#define SLOPE_SEARCH_SAMPLES 12

void bf_peaks_release(bf_peaks *peaks, bf_peak *peak)
{
    peak->height = peaks->held.height;
    peak->floor = peaks->held.floor;
    peaks->held.height = 0;
    peaks->held.floor = peaks->energy;
}

/* The R wave is the sample that stands out most from its flanks, up or down. */
uint8_t bf_peaks_r_age(const bf_history *history, int32_t *r_size)
{
    int first = history->newest - QRS_AGE_SAMPLES - R_SEARCH_SAMPLES;
    int best_at = first;
    int32_t best_size = 0;
    for (int at = first; at <= first + 2 * R_SEARCH_SAMPLES; at++) {
        const uint16_t *x = bf_history_span(history, at - R_SEARCH_SAMPLES);
        int32_t size = bf_abs((int32_t)2 * x[R_SEARCH_SAMPLES] - x[0] - x[2 * R_SEARCH_SAMPLES]);
        if (size > best_size) {
            best_size = size;
            best_at = at;
        }
    }
    *r_size = best_size;
    return (uint8_t)(history->newest - best_at);
}

bool bf_peaks_is_lopsided(const bf_history *history, int32_t times)
{
    int first = history->newest - QRS_AGE_SAMPLES - SLOPE_SEARCH_SAMPLES;
    int32_t rise = 0;
    int32_t fall = 0;
    for (int at = first; at < first + 2 * SLOPE_SEARCH_SAMPLES; at++) {
        const uint16_t *x = bf_history_span(history, at - 1);
        int32_t slope = (int32_t)x[3] - x[0];
        if (slope > rise) {
            rise = slope;
        } else if (slope < fall) {
            fall = slope;
        }
    }
    return times * bf_min(rise, -fall) <= bf_max(rise, -fall);
}
