/* When the next beat is expected, by a heart that may speed up, slow down and drop beats.
 * Twin: cadence.py.
 *
 * A healthy heart changes its rate gradually, and a run of early beats starts abruptly. So the
 * expected interval follows every gradual change, and stands still after an abrupt one. */
#ifndef BF_CADENCE_H
#define BF_CADENCE_H

#include "bf_p_wave.h"

typedef struct {
    uint8_t seen;
    uint8_t support;    /* intervals that have borne out the usual one */
    uint8_t run_beats;  /* early beats in a row */
    uint8_t run_doubt;  /* grows until the run is taken for the new rate */
    uint8_t pause_wait; /* beats for which the last pause is remembered */
    uint16_t previous_samples;
    uint16_t before_previous_samples;
    uint16_t usual_q4;
    uint16_t sway_q12; /* how far an ordinary interval strays from the usual one */
    uint16_t irregularity_q12;
    uint16_t early_share_q12;
    struct {
        uint16_t expected_q4; /* 0 if the interval is unknown */
        uint16_t over_expected_q8;
        uint16_t pair_q8; /* this interval and the one before, over the usual one */
        uint16_t sway_q12;
    } latest;
} bf_cadence;

void bf_cadence_init(bf_cadence *cadence);
void bf_cadence_update(bf_cadence *cadence, uint16_t rr_samples, const bf_p_wave *wave);

#endif
