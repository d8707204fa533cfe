/* The rhythm of the last 30 seconds. Export the library with --with-rhythm to have it.
 *
 *     bf_rhythm rhythm;
 *
 *     bf_rhythm_assess(&state, &rhythm);   // every few seconds, between calls of bf_push
 *     if (rhythm.label == 'A') { ... }
 *
 * This is not a medical device. */
#ifndef BEATFOREST_RHYTHM_H
#define BEATFOREST_RHYTHM_H

#include "beatforest.h"
#include "bf_rhythm_model.h" /* generated: BF_RHYTHM_MODEL_HASH, BF_RHYTHM_FEATURE_COUNT */

/* A sensible time between calls. Any other gives the same answers. */
#define BF_RHYTHM_STEP_SAMPLES (5 * BF_SAMPLE_RATE_HZ)

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    char label;         /* 'N' normal, 'A' atrial fibrillation, 'O' other, '~' too noisy */
    uint8_t confidence; /* 50 at a tie, and 1 more for each vote of lead, up to 100 */
    int16_t features[BF_RHYTHM_FEATURE_COUNT]; /* what the forest saw */
    uint16_t votes[BF_CLASS_COUNT];            /* for N, A, O and ~ */
} bf_rhythm;

/* Judge the beats that were reported in the last 30 seconds, or the last 51 if those are fewer.
 * If they span less than five seconds, the label is '~' and there are no votes. */
void bf_rhythm_assess(const bf_state *state, bf_rhythm *rhythm);

#ifdef __cplusplus
}
#endif

#endif
