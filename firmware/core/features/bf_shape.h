/* A wave's shape is its slope at every other sample, free of the baseline. Twin: shape.py. */
#ifndef BF_SHAPE_H
#define BF_SHAPE_H

#include "bf_history.h"

/* Slopes at `count` samples in a row, of which only every `step`th is set. C lets a pointer go
 * just one past an array, so `slopes` needs room for a whole number of steps. */
void bf_shape_read_slopes(const bf_history *history, int first_index, int count, int step,
                          int32_t gain, int16_t *slopes);

/* The summed size of one or more points in a row. */
int32_t bf_shape_size(const int16_t *mean, int points);

/* The functions below take every other one of `slopes`, and all `points` of a running mean shape,
 * which are one or more. */

/* The summed difference. Counting stops once `enough` is reached. */
int32_t bf_shape_difference(const int16_t *slopes, const int16_t *mean, int points, int32_t enough);

/* From 0 for the same shape to 256 for nothing in common. */
int16_t bf_shape_distance_q8(const int16_t *slopes, const int16_t *mean, int points);

/* Move the mean one part in 2^shift of the way to the shape. Its pointer, too, moves in whole
 * steps, so `slopes` needs room for 2 * `points`. */
void bf_shape_blend(const int16_t *slopes, int16_t *mean, int points, int shift);

#endif
