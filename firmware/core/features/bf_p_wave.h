/* Whether the same P wave comes before each beat, as it does not in atrial fibrillation.
 * Twin: p_wave.py. */
#ifndef BF_P_WAVE_H
#define BF_P_WAVE_H

#include "bf_history.h"
#include "bf_timing.h"

#define BF_P_WAVE_POINTS 13

typedef struct {
    uint8_t seen;
    uint16_t distance_q8; /* of the latest beat */
    uint16_t usual_distance_q12;
    int16_t mean[BF_P_WAVE_POINTS];
} bf_p_wave;

void bf_p_wave_init(bf_p_wave *wave);
void bf_p_wave_update(bf_p_wave *wave, const bf_history *history, uint8_t r_index,
                      const bf_timing *timing);

#endif
