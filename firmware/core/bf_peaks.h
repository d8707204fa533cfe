/* Finds the peaks of the signal's curvature energy: the candidates for beats. Twin: peaks.py. */
#ifndef BF_PEAKS_H
#define BF_PEAKS_H

#include <stdbool.h>

#include "bf_history.h"
#include "bf_integers.h"

/* The filter runs this far behind, so that a beat's whole window is in when it is found. */
#define BF_LAG_SAMPLES 8
#define BF_FILTER_AGE_SAMPLES (BF_LAG_SAMPLES + 8) /* of its oldest sample */
#define BF_ENERGY_SAMPLES 8
#define BF_HOLD_SAMPLES 30

/* Energies are below 2^20. */
typedef struct {
    int32_t height;
    int32_t floor; /* the least energy since the peak before */
} bf_peak;

typedef struct {
    unsigned wait; /* samples until the held peak is released; 0 if there is none */
    int32_t energy;
    bf_peak held;
    int32_t curvatures[BF_ENERGY_SAMPLES];
} bf_peaks;

/* Put a curvature in the place of the oldest. Returns whether the held peak has risen. */
BF_INLINE bool bf_peaks_follow(int32_t *energy, bf_peak *held, int32_t *oldest, int32_t curvature)
{
    int32_t change = curvature - *oldest;
    *oldest = curvature;
    *energy += change;
    if (change <= 0) {
        if (*energy < held->floor) {
            held->floor = *energy;
        }
    } else if (*energy > held->height) {
        held->height = *energy;
        return true;
    }
    return false;
}

/* Look at the newest sample. Returns true when the held peak is due: nothing higher has come for
 * 200 ms. */
BF_INLINE bool bf_peaks_push(bf_peaks *peaks, const bf_history *history)
{
    int32_t curvature =
        bf_curvature(bf_history_span(history, history->newest - BF_FILTER_AGE_SAMPLES));
    int32_t *oldest = &peaks->curvatures[history->newest % BF_ENERGY_SAMPLES];
    if (bf_peaks_follow(&peaks->energy, &peaks->held, oldest, curvature)) {
        peaks->wait = BF_HOLD_SAMPLES;
        return false;
    }
    return peaks->wait && --peaks->wait == 0;
}

/* No peak can fall due within this many samples. */
BF_INLINE unsigned bf_peaks_idle_samples(const bf_peaks *peaks)
{
    return peaks->wait ? peaks->wait - 1 : BF_HOLD_SAMPLES;
}

/* Look at the newest `count` samples: one or more, all idle, and in one row of the history
 * at the filter's age. */
void bf_peaks_push_many(bf_peaks *peaks, const bf_history *history, unsigned count);

/* Hand over the peak that is due, and start to look for the next. */
void bf_peaks_release(bf_peaks *peaks, bf_peak *peak);

/* Of the peak just released: how many samples ago its R wave was, 39 to 53. Sets *r_size to how far
 * that wave stands out from its flanks. */
uint8_t bf_peaks_r_age(const bf_history *history, int32_t *r_size);

/* Of the peak just released: whether its steepest slope one way is at least `times` that the
 * other way. A QRS complex comes back to where it started, and a step in the baseline does not. */
bool bf_peaks_is_lopsided(const bf_history *history, int32_t times);

#endif
