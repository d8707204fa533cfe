/* The beat less its baseline, and its main peak. */
#ifndef BF_SEGMENT_H
#define BF_SEGMENT_H

#include "beatforest.h"

#define BF_SEGMENT_REACH 37 /* 250 ms */
#define BF_WALK_STEPS 15    /* the QRS complex ends within 100 ms of its main peak */
#define BF_BACKWARD (-1)
#define BF_FORWARD 1

void bf_segment_update(bf_state *state);

/* The sample at an offset from the beat's position. */
int16_t bf_segment_at(const bf_state *state, int offset);

/* The sample some steps out from the main peak. */
int16_t bf_segment_walk(const bf_state *state, int8_t direction, uint8_t step);

/* The same, turned over if the main peak points down. */
int32_t bf_segment_upright(const bf_state *state, int8_t direction, uint8_t step);

#endif
