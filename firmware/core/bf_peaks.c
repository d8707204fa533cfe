#include "bf_peaks.h"

#define QRS_AGE_SAMPLES 46
#define R_SEARCH_SAMPLES 7
#define SLOPE_SEARCH_SAMPLES 12

/* One turn of the loop is one turn of the ring, so that every place is a constant. The switch
 * enters the first turn midway. */
#define FOLLOW(place)                                                                              \
    if (bf_peaks_follow(&energy, &peaks->held, &peaks->curvatures[place],                          \
                        bf_curvature(x + (place)))) {                                              \
        left_at_rise = count;                                                                      \
    }                                                                                              \
    if (--count == 0) {                                                                            \
        break;                                                                                     \
    }

void bf_peaks_push_many(bf_peaks *peaks, const bf_history *history, unsigned count)
{
    unsigned first = history->newest + 1u - count;
    unsigned place = first % BF_ENERGY_SAMPLES;
    const uint16_t *x = bf_history_span(history, (int)(first - place) - BF_FILTER_AGE_SAMPLES);
    int32_t energy = peaks->energy;
    unsigned left_at_rise = 0;
    if (peaks->wait) {
        peaks->wait -= count;
    }
    switch (place) {
        for (;; x += BF_ENERGY_SAMPLES) {
        case 0:
            FOLLOW(0);
            /* fall through */
        case 1:
            FOLLOW(1);
            /* fall through */
        case 2:
            FOLLOW(2);
            /* fall through */
        case 3:
            FOLLOW(3);
            /* fall through */
        case 4:
            FOLLOW(4);
            /* fall through */
        case 5:
            FOLLOW(5);
            /* fall through */
        case 6:
            FOLLOW(6);
            /* fall through */
        default:
            FOLLOW(7);
        }
    }
    peaks->energy = energy;
    if (left_at_rise) {
        peaks->wait = BF_HOLD_SAMPLES + 1 - left_at_rise;
    }
}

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
    int age = QRS_AGE_SAMPLES + R_SEARCH_SAMPLES;
    int best_age = age;
    int32_t best_size = 0;
    int origin = history->newest - R_SEARCH_SAMPLES;
    do {
        const uint16_t *x = bf_history_span(history, origin - age);
        int32_t size = bf_abs((int32_t)2 * x[R_SEARCH_SAMPLES] - x[0] - x[2 * R_SEARCH_SAMPLES]);
        if (size > best_size) {
            best_size = size;
            best_age = age;
        }
    } while (--age >= QRS_AGE_SAMPLES - R_SEARCH_SAMPLES);
    *r_size = best_size;
    return (uint8_t)best_age;
}

bool bf_peaks_is_lopsided(const bf_history *history, int32_t times)
{
    int first = history->newest - QRS_AGE_SAMPLES - SLOPE_SEARCH_SAMPLES - 1;
    int32_t rise = 0;
    int32_t fall = 0;
    const uint16_t *x = bf_history_span(history, first);
    int left = 2 * SLOPE_SEARCH_SAMPLES;
    do {
        int32_t slope = (int32_t)x[3] - x[0];
        rise = bf_max(rise, slope);
        fall = bf_min(fall, slope);
        x = bf_history_later(history, x, 1);
    } while (--left);
    return times * bf_min(rise, -fall) <= bf_max(rise, -fall);
}
