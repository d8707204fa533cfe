/* Finds the peaks of the signal's curvature energy: the candidates for beats. Twin: peaks.py. */
#ifndef BF_PEAKS_H
#define BF_PEAKS_H

#include <stdbool.h>

#include "bf_history.h"
#include "bf_integers.h"

/* The filter runs this far behind, so that a beat's whole window is in when it is found. */
#define BF_LAG_SAMPLES 8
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

/* Look at the newest sample. Returns true when the held peak is due: nothing higher has come for
 * 200 ms. */
BF_INLINE bool bf_peaks_push(bf_peaks *peaks, const bf_history *history)
{
    int32_t curvature = bf_history_curvature(history, history->newest - BF_LAG_SAMPLES - 4);
    int32_t *oldest = &peaks->curvatures[history->newest % BF_ENERGY_SAMPLES];
    int32_t change = curvature - *oldest;
    *oldest = curvature;
    int32_t energy = peaks->energy += change;

    if (change <= 0) {
        if (energy < peaks->held.floor) {
            peaks->held.floor = energy;
        }
    } else if (energy > peaks->held.height) {
        peaks->held.height = energy;
        peaks->wait = BF_HOLD_SAMPLES;
        return false;
    }
    return peaks->wait && --peaks->wait == 0;
}

/* Hand over the peak that is due, and start to look for the next. */
void bf_peaks_release(bf_peaks *peaks, bf_peak *peak);

/* Of the peak just released: how many samples ago its R wave was, 39 to 53. Sets *r_size to how far
 * that wave stands out from its flanks. */
uint8_t bf_peaks_r_age(const bf_history *history, int32_t *r_size);

/* Of the peak just released: whether its steepest slope one way is at least `times` that the
 * other way. A QRS complex comes back to where it started, and a step in the baseline does not. */
bool bf_peaks_is_lopsided(const bf_history *history, int32_t times);

#endif
