/* Whether there is a heart in the signal at all. Twin: presence.py.
 *
 * The detector finds "beats" in anything. True ones tower over the signal between them, look like
 * a beat just before, and come steadily. Each detection adds to the evidence or takes from it. */
#ifndef BF_PRESENCE_H
#define BF_PRESENCE_H

#include "bf_outline.h"

/* What a detection is worth. */
typedef struct {
    uint8_t quality;
    bool is_phantom;     /* one of a long row in plain noise: not a beat at all */
    bool is_unconfirmed; /* readable only if the next beat shows that there is a heart */
    bool is_sure;        /* an ordinary beat beyond doubt, which rules out flutter */
    bool ends_absence;   /* the first interval of a heart that was not there before */
    bool starts_afresh;  /* nothing that was learned before it is worth keeping */
    bool has_interval;   /* not if it starts afresh, or the detection before was a phantom */
} bf_standing;

typedef struct {
    bool is_present;
    bool last_was_promising;
    uint8_t evidence;
    uint8_t phantoms; /* a bit for each of the last detections, the newest lowest */
    uint16_t last_rr_samples;
    uint16_t usual_clarity_q4;
    uint32_t last_seen;     /* the sample of the last beat that was believed */
    uint32_t watched_since; /* that, or the start of this run if it is later */
} bf_presence;

/* For a zeroed state. */
void bf_presence_init(bf_presence *presence);

/* Weigh a detection whose R peak is at `sample`. It `is_cut` if the signal ends within it. */
void bf_presence_judge(bf_presence *presence, const bf_outline *outline, const bf_detection *found,
                       uint32_t sample, bool is_cut, bf_standing *standing);

/* Whether the signal has shown no heart for four seconds. */
bool bf_presence_is_lost(const bf_presence *presence, uint32_t next_sample);

#endif
