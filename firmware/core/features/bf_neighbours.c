#include "bf_features.h"
#include "bf_shape.h"

#ifdef BF_USES_NEIGHBOURS

#define SHIFTS 3
#define UNSHIFTED (SHIFTS / 2)
#define FIRST_OFFSET (-13)
#define SPAN (2 * BF_NEIGHBOUR_POINTS - 1 + SHIFTS - 1)

#define ALIKE_Q8 64 /* a neighbour weighs this less its distance, and the beat itself all of it */
#define FAR_Q8 128  /* no distance counts for more */
#define USUAL_PAIR_Q8 512
#define PAIR_MAX_Q8 768

static int32_t closer(int32_t least, const int16_t *shape, const bf_neighbour *other)
{
    return bf_min(least, bf_shape_difference(shape, other->shape, BF_NEIGHBOUR_POINTS, least));
}

static int32_t distance_q8(const int16_t *slopes, int32_t size, const bf_neighbour *other)
{
    /* Each sum stops once it is far, or worse than one before. The unshifted one is likely best. */
    int32_t sizes = size + other->size;
    int32_t least = sizes / 2 + 1;
    least = closer(least, slopes + UNSHIFTED, other);
    least = closer(least, slopes + UNSHIFTED - 1, other);
    least = closer(least, slopes + UNSHIFTED + 1, other);
    return bf_min(bf_ratio_q8(least, sizes), FAR_Q8);
}

/* The place of the oldest, once all are taken. */
static bf_neighbour *make_room(bf_neighbours *neighbours)
{
    if (neighbours->count) {
        neighbours->newest = (uint8_t)((neighbours->newest + 1u) % BF_NEIGHBOUR_COUNT);
    }
    if (neighbours->count < BF_NEIGHBOUR_COUNT) {
        neighbours->count++;
    }
    return &neighbours->all[neighbours->newest];
}

void bf_neighbours_update(bf_neighbours *neighbours, const bf_history *history, uint8_t r_index,
                          int16_t form_distance, uint16_t last_pair_q8)
{
    int16_t slopes[SPAN];
    bf_shape_read_slopes(history, r_index + FIRST_OFFSET, SPAN, 1, 1, slopes);
    int32_t size = 0;
    for (int i = 0; i < BF_NEIGHBOUR_POINTS; i++) {
        size += bf_abs(slopes[UNSHIFTED + 2 * i]);
    }
    neighbours->all[neighbours->newest].pair_q8 = (int16_t)bf_min(last_pair_q8, PAIR_MAX_Q8);

    int32_t nearest_q8 = FAR_Q8;
    neighbours->latest.weight = ALIKE_Q8;
    neighbours->latest.form_distances = (int32_t)ALIKE_Q8 * form_distance;
    neighbours->latest.pairs_q8 = 0;
    for (int i = 0; i < neighbours->count; i++) {
        const bf_neighbour *other = &neighbours->all[i];
        int32_t distance = distance_q8(slopes, size, other);
        int32_t weight = bf_max(ALIKE_Q8 - distance, 0);
        nearest_q8 = bf_min(nearest_q8, distance);
        neighbours->latest.weight = (uint16_t)(neighbours->latest.weight + weight);
        neighbours->latest.form_distances += weight * other->form_distance;
        neighbours->latest.pairs_q8 += weight * other->pair_q8;
        if (i == neighbours->newest) {
            neighbours->latest.previous_distance_q8 = (int16_t)distance;
        }
    }
    neighbours->strangeness_q12 = bf_follow(neighbours->strangeness_q12, nearest_q8 << 4, 2);

    bf_neighbour *own = make_room(neighbours);
    own->size = size;
    own->form_distance = form_distance;
    own->pair_q8 = USUAL_PAIR_Q8;
    bf_shape_blend(slopes + UNSHIFTED, own->shape, BF_NEIGHBOUR_POINTS, 0);
}

int16_t bf_recent_strangeness(const bf_state *state)
{
    return (int16_t)(state->neighbours.strangeness_q12 >> 3);
}

int16_t bf_previous_distance(const bf_state *state)
{
    return state->neighbours.latest.previous_distance_q8;
}

int16_t bf_kindred_novelty(const bf_state *state)
{
    return (int16_t)((uint32_t)state->neighbours.latest.form_distances /
                     state->neighbours.latest.weight);
}

/* A ventricular beat leaves the sinus node's pace alone, so its two intervals make two usual ones.
 * An atrial beat resets it, and they make less. */
int16_t bf_kindred_pause(const bf_state *state)
{
    uint16_t expected_q4 = state->cadence.latest.expected_q4;
    int32_t own_q8 = USUAL_PAIR_Q8;
    if (state->beat.next_rr_samples && expected_q4) {
        int32_t pair_samples = (int32_t)state->beat.rr_samples + state->beat.next_rr_samples;
        own_q8 = bf_min(bf_ratio_q8(pair_samples << 4, expected_q4), PAIR_MAX_Q8);
    }
    uint32_t pairs_q8 = (uint32_t)(ALIKE_Q8 * own_q8 + state->neighbours.latest.pairs_q8);
    return (int16_t)(pairs_q8 / state->neighbours.latest.weight >> 1);
}

#endif
