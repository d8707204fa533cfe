#include "bf_features.h"

#ifdef BF_HAS_PAPER_STATE

void bf_paper_update(bf_state *state)
{
    bf_paper_state *paper = &state->paper;

    paper->newest = (uint8_t)((paper->newest + 1u) % BF_RECENT_BEATS);
    paper->recent_rr_samples[paper->newest] = state->beat.rr_samples;
}

#endif
