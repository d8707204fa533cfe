/* From features to a rhythm. Twin: rhythm/verdict.py. */
#include "beatforest.h"

#ifdef BF_USES_RHYTHM

#include "beatforest_rhythm.h"
#include "bf_rhythm_features.h"

#define MIN_RR_TOTAL_SAMPLES (5 * BF_SAMPLE_RATE_HZ)

void bf_rhythm_assess(const bf_state *state, bf_rhythm *rhythm)
{
    bf_rhythm_features all;
    bf_rhythm_measure(&state->rhythm, state->next_sample, &all);
    bf_rhythm_model_select(&all, rhythm->features);
    bf_rhythm_model_vote(rhythm->features, rhythm->votes);

    bool is_enough = all.rr_total >= MIN_RR_TOTAL_SAMPLES;
    uint16_t *votes = rhythm->votes;
    int winner = 0;
    uint32_t total = 0;
    for (int i = 0; i < BF_CLASS_COUNT; i++) {
        votes[i] = is_enough ? votes[i] : 0;
        total += votes[i];
        winner = votes[i] > votes[winner] ? i : winner;
    }
    rhythm->label = (char)(is_enough ? "NAO~"[winner] : '~');
    rhythm->confidence = (uint8_t)(total ? (uint32_t)100 * votes[winner] / total : 0);
}

#endif
