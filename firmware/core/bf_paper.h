/* The 85 candidate features of Saenz-Cogollo and Agelli (2020). Twins: host/pipeline/paper/. */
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

#endif
