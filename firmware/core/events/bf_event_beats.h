/* The events that show in the beats' intervals and labels. Twin: beats.py. */
#ifndef BF_EVENT_BEATS_H
#define BF_EVENT_BEATS_H

#include "bf_presence.h"

#define BF_EVENT_MAX_INTERVALS 24

typedef struct {
    uint8_t v_in_a_row;
    uint8_t alternations; /* V that each came one other beat after the last */
    uint32_t unreadable;  /* a bit for each beat, the newest lowest */
    uint32_t doubtful;    /* the same for intervals in which a beat may have been missed */
    uint16_t intervals[BF_EVENT_MAX_INTERVALS]; /* the newest first */
} bf_event_beats;

void bf_event_beats_forget(bf_event_beats *beats);

/* For each detection. Returns the bits for a slow and for a fast heart. */
uint8_t bf_event_beats_time(bf_event_beats *beats, const bf_detection *found, bool is_readable);

/* For each beat that is reported, before the next is timed. Returns the bits for bigeminy and VT.
 */
uint8_t bf_event_beats_label(bf_event_beats *beats, char label);

#endif
