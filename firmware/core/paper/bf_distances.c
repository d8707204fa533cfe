/* Euclidean distances from the R spike to four extremes around it. Time and height are first scaled
 * so that the five points just fill a unit square. */
#include "bf_features.h"
#include "bf_segment.h"
#include "bf_square_root.h"

#ifdef BF_USES_DISTANCES

#define EXTREMES 4

/* The offset of the first maximum if the sign is 1, or of the first minimum if it is -1. */
static int find_extreme(const bf_state *state, int first, int last, int32_t sign)
{
    int best = first;

    for (int offset = first + 1; offset <= last; offset++) {
        if (sign * bf_segment_at(state, offset) > sign * bf_segment_at(state, best)) {
            best = offset;
        }
    }
    return best;
}

static int32_t height_above_r(const bf_state *state, int offset)
{
    return (int32_t)bf_segment_at(state, offset) - bf_segment_at(state, 0);
}

int16_t bf_extreme_distance(const bf_state *state, uint8_t which)
{
    const int offsets[EXTREMES] = {
        find_extreme(state, -37, -21, 1),
        find_extreme(state, -6, -2, -1),
        find_extreme(state, 2, 6, -1),
        find_extreme(state, 21, 37, 1),
    };
    int32_t lowest = 0;
    int32_t highest = 0;

    for (uint8_t i = 0; i < EXTREMES; i++) {
        const int32_t height = height_above_r(state, offsets[i]);
        lowest = bf_min(lowest, height);
        highest = bf_max(highest, height);
    }
    const int32_t across = bf_ratio_q8(offsets[which], offsets[EXTREMES - 1] - offsets[0]);
    const int32_t up = bf_ratio_q8(height_above_r(state, offsets[which]), highest - lowest);
    return (int16_t)bf_floor_root((uint32_t)(across * across + up * up));
}

#endif
