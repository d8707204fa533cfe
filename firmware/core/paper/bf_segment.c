#include "bf_segment.h"

#include "bf_features.h"

#ifdef BF_USES_SEGMENT

#define WINDOW_LENGTH (BF_WINDOW_BEFORE + BF_WINDOW_AFTER)
#define PEAK_REACH 15 /* 100 ms */

static int16_t window_mean(const bf_state *state)
{
    uint32_t total = WINDOW_LENGTH / 2; /* of heights above INT16_MIN, so that it rounds evenly */

    for (int8_t offset = -BF_WINDOW_BEFORE; offset < BF_WINDOW_AFTER; offset++) {
        total += (uint32_t)((int32_t)bf_window_at(state, offset) - INT16_MIN);
    }
    return (int16_t)((int32_t)(total / WINDOW_LENGTH) + INT16_MIN);
}

void bf_segment_update(bf_state *state)
{
    int32_t largest = -1;

    state->paper.baseline = window_mean(state);
    for (int8_t offset = -PEAK_REACH; offset <= PEAK_REACH; offset++) {
        const int32_t size = bf_abs(bf_segment_at(state, offset));
        if (size > largest) {
            largest = size;
            state->paper.peak_offset = offset;
        }
    }
}

int16_t bf_segment_at(const bf_state *state, int offset)
{
    return bf_saturate((int32_t)bf_window_at(state, offset) - state->paper.baseline);
}

int16_t bf_segment_walk(const bf_state *state, int8_t direction, uint8_t step)
{
    return bf_segment_at(state, state->paper.peak_offset + direction * step);
}

int32_t bf_segment_upright(const bf_state *state, int8_t direction, uint8_t step)
{
    const int32_t sample = bf_segment_walk(state, direction, step);

    return bf_segment_walk(state, direction, 0) < 0 ? -sample : sample;
}

#endif
