/* Compares a beat with each of the last ones. Twin: neighbours.py.
 *
 * A real ectopic beat recurs and an artefact does not. What is measured on one beat is noisy, so it
 * is also averaged over the recent beats that look like it. */
#ifndef BF_NEIGHBOURS_H
#define BF_NEIGHBOURS_H

#include "bf_history.h"

#define BF_NEIGHBOUR_COUNT 32
#define BF_NEIGHBOUR_POINTS 16

typedef struct {
    int32_t size;
    int16_t form_distance;
    int16_t pair_q8; /* the intervals on both its sides, over the usual one */
    int16_t shape[BF_NEIGHBOUR_POINTS];
} bf_neighbour;

typedef struct {
    uint8_t count;
    uint8_t newest;
    uint16_t strangeness_q12;
    struct {
        int16_t previous_distance_q8;
        uint16_t weight; /* of the beat and its like neighbours, which the next two sum over */
        int32_t form_distances;
        int32_t pairs_q8; /* without the beat's own, which needs the next interval */
    } latest;
    bf_neighbour all[BF_NEIGHBOUR_COUNT];
} bf_neighbours;

/* `last_pair_q8` is this interval and the one before, over the usual one. */
void bf_neighbours_update(bf_neighbours *neighbours, const bf_history *history, uint8_t r_index,
                          int16_t form_distance, uint16_t last_pair_q8);

#endif
