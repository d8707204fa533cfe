/* Runs the stages of the events, and keeps their bits. Twin: watch.py. */
#ifndef BF_EVENT_WATCH_H
#define BF_EVENT_WATCH_H

#include "bf_event_beats.h"
#include "bf_event_quiet.h"
#include "bf_event_waveform.h"

#define BF_EVENT_KINDS 6

typedef struct {
    uint8_t of_timing; /* each stage's bits */
    uint8_t of_labels;
    uint8_t of_waveform;
    bool is_paused;
    uint8_t holding;      /* all that hold now */
    uint8_t fresh;        /* those whose `raised_at` may be less than a second ago */
    uint8_t idle_seconds; /* looks since the last detection */
    int16_t evidence;     /* the share of the votes that are for VT or VF */
    int16_t vf_share;     /* of the last seconds, that looked more like VF */
    uint32_t due;         /* when bf_event_watch_attend is next needed */
    uint32_t next_look;
    uint32_t raised_at[BF_EVENT_KINDS];
    bf_event_quiet quiet;
    bf_event_beats beats;
    bf_event_waveform waveform;
} bf_event_watch;

/* In all of these, `clock` is the state's next_sample. */

/* For a zeroed state. */
void bf_event_watch_init(bf_event_watch *watch);

/* Between runs: end every event, as a long gap would. */
void bf_event_watch_end(bf_event_watch *watch, uint32_t clock);

/* For the first sample of a run. */
void bf_event_watch_restart(bf_event_watch *watch, uint32_t clock);

/* For the sample that brings the clock to `due`. */
void bf_event_watch_attend(bf_event_watch *watch, const bf_history *history, bool is_saturated,
                           uint32_t clock);

/* For each detection, whose R peak is at `sample`, after the beat before it has been reported. */
void bf_event_watch_detection(bf_event_watch *watch, const bf_history *history,
                              const bf_detection *found, const bf_outline *outline,
                              const bf_standing *standing, uint32_t sample, uint32_t clock);

/* For each beat that is reported. */
void bf_event_watch_label(bf_event_watch *watch, char label, uint32_t clock);

#endif
