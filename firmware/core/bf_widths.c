/* The width of the main peak at a fraction of its height. */
#include "bf_features.h"
#include "bf_segment.h"

#ifdef BF_USES_WIDTHS

#define SUBSAMPLES 16

static int16_t flank_width(const bf_state *state, int8_t direction, uint8_t divisor)
{
    const int32_t peak = bf_segment_upright(state, direction, 0);
    int32_t above = divisor * peak - peak;

    for (uint8_t step = 1; step <= BF_WALK_STEPS; step++) {
        const int32_t excess = divisor * bf_segment_upright(state, direction, step) - peak;
        if (excess < 0) {
            return (int16_t)(SUBSAMPLES * (step - 1) + SUBSAMPLES * above / (above - excess));
        }
        above = excess;
    }
    return SUBSAMPLES * BF_WALK_STEPS;
}

int16_t bf_peak_width(const bf_state *state, uint8_t divisor)
{
    const int16_t before = flank_width(state, BF_BACKWARD, divisor);

    return (int16_t)(before + flank_width(state, BF_FORWARD, divisor));
}

#endif
