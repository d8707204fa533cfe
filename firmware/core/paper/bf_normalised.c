/* Widths and wave measures over their means in the last 32 beats; 0 where the mean is 0. */
#include "bf_features.h"

#ifdef BF_USES_NORMALISED

static bool is_kept(uint8_t which)
{
    return (BF_NORMALISED_MASK >> which) & 1;
}

/* The rings are in the order of the measures, with none for a measure that is not kept. */
static uint8_t ring_of(uint8_t which)
{
    uint8_t ring = 0;

    for (uint8_t earlier = 0; earlier < which; earlier++) {
        ring = (uint8_t)(ring + is_kept(earlier));
    }
    return ring;
}

static int16_t measure(const bf_state *state, uint8_t which)
{
#if defined(BF_USES_WAVES) && defined(BF_USES_WIDTHS)
    return which < BF_QRS_W2 ? bf_wave_measure(state, which)
                             : bf_peak_width(state, which == BF_QRS_W2 ? 2 : 4);
#elif defined(BF_USES_WAVES)
    return bf_wave_measure(state, which);
#else
    return bf_peak_width(state, which == BF_QRS_W2 ? 2 : 4);
#endif
}

void bf_normalised_update(bf_state *state)
{
    uint8_t ring = 0;

    for (uint8_t which = 0; which <= BF_QRS_W4; which++) {
        if (is_kept(which)) {
            state->paper.recent_measures[ring++][state->paper.newest] = measure(state, which);
        }
    }
}

int16_t bf_normalised(const bf_state *state, uint8_t which)
{
    const int16_t *recent = state->paper.recent_measures[ring_of(which)];
    const int32_t scaled = (int32_t)recent[state->paper.newest] * state->paper.beats_seen;
    int32_t total = 0;

    for (uint8_t i = 0; i < BF_RECENT_BEATS; i++) {
        total += recent[i];
    }
    if (total == 0) {
        return 0;
    }
    return total > 0 ? bf_ratio_q8(scaled, total) : bf_ratio_q8(-scaled, -total);
}

#endif
