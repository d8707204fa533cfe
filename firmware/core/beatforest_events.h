/* What the heart is doing now. Export the library with --with-events to have it.
 *
 *     unsigned now = bf_events(&state);   // at least once a second, between calls of bf_push
 *     if (now & BF_EVENT_PAUSE) { ... }
 *
 * The limits named here are the defaults. Those of this copy are in bf_events_model.h.
 *
 * This is not a medical device, and these bits are not alarms. */
#ifndef BEATFOREST_EVENTS_H
#define BEATFOREST_EVENTS_H

#include "beatforest.h"
#include "bf_events_model.h" /* generated: BF_EVENTS_HASH and the limits */

#define BF_EVENT_PAUSE 0x01U       /* no beat for 3 s, in a signal that is connected and quiet */
#define BF_EVENT_BRADYCARDIA 0x02U /* under 45 a minute over four intervals */
#define BF_EVENT_TACHYCARDIA 0x04U /* over 130 a minute over twelve intervals */
#define BF_EVENT_BIGEMINY 0x08U    /* every other beat is V, three times running */
/* Three V in a row at over 100 a minute, or a lasting broad tachycardia. */
#define BF_EVENT_VT 0x10U
#define BF_EVENT_VF 0x20U /* ventricular flutter or fibrillation */

#ifdef __cplusplus
extern "C" {
#endif

/* The events that hold now. Asking changes nothing, and a bit stays set for at least a second.
 * Where the waveform could be either VT or VF, both are set. A gap ends every event within a
 * second. */
unsigned bf_events(const bf_state *state);

#ifdef __cplusplus
}
#endif

#endif
