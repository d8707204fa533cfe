/* Finds the peaks of the signal's slope energy: the candidates for beats. Twin: peaks.py. */
#ifndef BF_PEAKS_H
#define BF_PEAKS_H

#include "bf_history.h"

#define BF_ENERGY_SAMPLES 12

typedef struct {
    int32_t energy;
    int32_t height;
    uint8_t wait;
} bf_peaks;

int32_t bf_peaks_push(bf_peaks *peaks, const bf_history *history);
uint8_t bf_peaks_r_age(const bf_history *history);

#endif
