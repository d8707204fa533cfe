/* The 85 candidate features of Saenz-Cogollo and Agelli (2020). Twins: host/pipeline/paper/.
 * Offsets are in samples from the beat's position, and ratios are in 256ths. */
#ifndef BF_PAPER_H
#define BF_PAPER_H

#include "beatforest.h"

/* Take in a new beat, before any of its features is measured. */
void bf_paper_update(bf_state *state);

/* `which` is -1 for the previous interval, 0 for the one that the beat ends, 1 for the next. */
int16_t bf_interval(const bf_state *state, int8_t which);
int16_t bf_interval_over_mean(const bf_state *state, int8_t which);
int16_t bf_interval_over_current(const bf_state *state, int8_t which);
int16_t bf_interval_t_score(const bf_state *state);

/* In samples, at 1 / divisor of the main peak's height. */
int16_t bf_peak_width(const bf_state *state, uint8_t divisor);

/* `which` is one of BF_QRS_W to BF_RS_A. */
int16_t bf_wave_measure(const bf_state *state, uint8_t which);

/* `which` is one of BF_QRS_W to BF_QRS_W4. */
int16_t bf_normalised(const bf_state *state, uint8_t which);
void bf_normalised_update(bf_state *state);

int16_t bf_extreme_distance(const bf_state *state, uint8_t which);
int16_t bf_hermite_coefficient(const bf_state *state, uint8_t degree, uint8_t term);
int16_t bf_wavelet_coefficient(const bf_state *state, uint8_t index);
int16_t bf_moments_skewness(const bf_state *state, int8_t centre);
int16_t bf_moments_kurtosis(const bf_state *state, int8_t centre);

#endif
