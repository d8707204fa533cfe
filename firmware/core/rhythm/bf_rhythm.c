/* From features to a rhythm. Twin: rhythm/verdict.py. */
#include "bf_features.h"

#ifdef BF_USES_RHYTHM

#include "beatforest_rhythm.h"
#include "bf_rhythm_features.h"

#define MIN_RR_TOTAL_SAMPLES (5 * BF_SAMPLE_RATE_HZ)
#define TIE_CONFIDENCE 50

void bf_rhythm_assess(const bf_state *state, bf_rhythm *rhythm)
{
    bf_rhythm_features all;
    bf_rhythm_measure(&state->rhythm, state->next_sample, &all);
    bf_rhythm_model_select(&all, rhythm->features);
    bf_rhythm_model_vote(rhythm->features, rhythm->votes);

    bool is_enough = all.rr_total >= MIN_RR_TOTAL_SAMPLES;
    uint16_t *votes = rhythm->votes;
    int winner = 0;
    int32_t second = 0;
    for (int i = 0; i < BF_CLASS_COUNT; i++) {
        votes[i] = is_enough ? votes[i] : 0;
        second = i ? bf_max(second, bf_min(votes[i], votes[winner])) : 0;
        winner = votes[i] > votes[winner] ? i : winner;
    }
    int32_t confidence = bf_min(TIE_CONFIDENCE + votes[winner] - second, 100);
    rhythm->label = (char)(is_enough ? "NAO~"[winner] : '~');
    rhythm->confidence = (uint8_t)(is_enough ? confidence : 0);
}

#endif
