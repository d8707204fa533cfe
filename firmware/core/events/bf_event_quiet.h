/* Since when the signal has been quiet, for this patient. Twin: quiet.py.
 *
 * The detector cannot say so: it misses beats in noise, and finds some in anything once it has
 * waited long enough. So the waveform itself is set against the size of the patient's beats. */
#ifndef BF_EVENT_QUIET_H
#define BF_EVENT_QUIET_H

#include "bf_history.h"

typedef struct {
    uint16_t usual_slope;     /* the steepest of a beat */
    uint16_t usual_roughness; /* between beats: hum and hiss, which slopes do not show */
    uint32_t since;           /* the sample of the last beat, or of whatever was last as loud */
} bf_event_quiet;

void bf_event_quiet_init(bf_event_quiet *quiet);

/* For a beat that is believed. Returns false if it is too small to be one of this patient's. */
bool bf_event_quiet_note(bf_event_quiet *quiet, const bf_history *history, uint8_t r_age,
                         uint32_t sample);

/* At least once a second. `now` is the newest sample. */
void bf_event_quiet_listen(bf_event_quiet *quiet, const bf_history *history, uint32_t now);

#endif
