#include "bf_features.h"

#ifdef BF_USES_SEGMENT
#include "bf_segment.h"
#endif

#ifdef BF_HAS_PAPER_STATE

void bf_paper_update(bf_state *state)
{
    bf_paper_state *paper = &state->paper;

    paper->newest = (uint8_t)((paper->newest + 1u) % BF_RECENT_BEATS);
    if (paper->beats_seen < BF_RECENT_BEATS) {
        paper->beats_seen++;
    }
#ifdef BF_USES_INTERVALS
    paper->recent_rr_samples[paper->newest] = state->beat.rr_samples;
#endif
#ifdef BF_USES_SEGMENT
    bf_segment_update(state);
#endif
#ifdef BF_USES_NORMALISED
    bf_normalised_update(state);
#endif
}

#endif
