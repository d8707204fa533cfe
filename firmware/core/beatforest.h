/* beatforest: finds each heartbeat in one ECG lead and labels it.
 *
 *     static bf_state state;
 *     bf_beat beat;
 *
 *     bf_init(&state);
 *     if (bf_push(&state, sample, &beat)) {   // 150 times a second
 *         use(beat.sample, beat.label);
 *     }
 *
 * The library uses no floats, heap, recursion or globals. The caller owns the state, so two leads
 * are two states. Calls on one state must not interrupt each other. Any int16_t input is safe.
 *
 * This is not a medical device. */
#ifndef BEATFOREST_H
#define BEATFOREST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Generated files refuse a runtime with another number. */
#define BF_RUNTIME_VERSION 2

/* Goes up with each release in which the same model and samples can give other results. */
#define BF_PIPELINE_REVISION 2

#define BF_SAMPLE_RATE_HZ 150
#define BF_CLASS_COUNT 4

#include "bf_model.h" /* generated: BF_MODEL_NAME, BF_MODEL_HASH, BF_FEATURE_COUNT */
#include "bf_state.h" /* bf_state, whose fields are private */

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    uint32_t sample;     /* index of the R peak since bf_init, gaps included; wraps at 2^32 */
    char label;          /* 'N' normal, 'S' supraventricular, 'V' ventricular, 'Q' unreadable */
    uint8_t confidence;  /* the leading class's share of the votes, 0 to 100 */
    uint16_t rr_samples; /* since the beat before, at most 450; 0 if that is unknown */
    int16_t features[BF_FEATURE_COUNT]; /* what the forest saw */
    uint16_t votes[BF_CLASS_COUNT];     /* for N, S, V and Q */
} bf_beat;

typedef enum {
    BF_SIGNAL_OK,
    BF_SIGNAL_LEAD_OFF,  /* bf_gap was called, and no sample has come since */
    BF_SIGNAL_FLAT,      /* the input has stopped moving */
    BF_SIGNAL_SATURATED, /* the input ran into a rail and stays there */
    BF_SIGNAL_NO_ECG     /* the input moves, but has shown no heartbeat for four seconds */
} bf_signal;

/* Start afresh. Nothing that was learned about the patient is kept. */
void bf_init(bf_state *state);

/* Take the next sample. Offset and polarity do not matter, and gain hardly does: 200 counts per
 * millivolt is nominal. Returns true if *beat was filled. A beat is reported when the next one is
 * found, or after a time-out of three seconds. */
bool bf_push(bf_state *state, int16_t sample, bf_beat *beat);

/* The same for a block of samples, in far fewer instructions. It takes samples until a beat is
 * reported or none is left, sets *used to how many it took, and returns true if *beat was filled.
 * The beats are those of bf_push however the signal is cut, and the two may be mixed.
 *
 *     for (size_t done = 0, used; done < count; done += used) {
 *         if (bf_push_many(&state, samples + done, count - done, &used, &beat)) { ... }
 *     } */
bool bf_push_many(bf_state *state, const int16_t *samples, size_t count, size_t *used,
                  bf_beat *beat);

/* The lead is off or samples were lost: time goes on without them. A beat that was waiting comes
 * with the next bf_push or bf_flush. Beats in the last 0.4 s before the gap may be lost; call
 * bf_flush first to keep them. */
void bf_gap(bf_state *state, uint32_t missing_samples);

/* The recording has ended: call this until it returns false, for the beats still waiting.
 * Pushing may then go on, as after a gap of no length. */
bool bf_flush(bf_state *state, bf_beat *beat);

/* What the signal check makes of the latest input. */
bf_signal bf_signal_status(const bf_state *state);

/* Beats a minute, averaged over about sixteen beats; 0 while no heart is seen beating. */
uint16_t bf_heart_rate_bpm(const bf_state *state);

#ifdef __cplusplus
}
#endif

#endif
