/* The width of the main peak at a fraction of its height. */
#include "bf_features.h"
#include "bf_segment.h"

#ifdef BF_USES_WIDTHS

static uint8_t flank_width(const bf_state *state, int8_t direction, uint8_t divisor)
{
    const int32_t peak = bf_segment_upright(state, direction, 0);
    uint8_t step = 1;

    while (step < BF_WALK_STEPS && divisor * bf_segment_upright(state, direction, step) >= peak) {
        step++;
    }
    return step;
}

int16_t bf_peak_width(const bf_state *state, uint8_t divisor)
{
    const uint8_t before = flank_width(state, BF_BACKWARD, divisor);

    return (int16_t)(before + flank_width(state, BF_FORWARD, divisor));
}

#endif
