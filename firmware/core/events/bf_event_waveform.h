/* What the events forest sees: the last four seconds of the waveform, and what the detector made
 * of them. No feature depends on gain, polarity or the model for beats. Twin: waveform.py. */
#ifndef BF_EVENT_WAVEFORM_H
#define BF_EVENT_WAVEFORM_H

#include "bf_presence.h"

#define BF_EVENT_SECONDS 4

/* waveform.py says what each is. Those before BF_EVENT_MEASURE_COUNT are taken of each second. */
enum {
    BF_EVENT_CALM,
    BF_EVENT_FILL,
    BF_EVENT_CURVATURE,
    BF_EVENT_BEND,
    BF_EVENT_HALF_PERIOD,
    BF_EVENT_LEVEL_FILL,
    BF_EVENT_SKEW,
    BF_EVENT_LEAK,
    BF_EVENT_TURNS,
    BF_EVENT_DETECTIONS,
    BF_EVENT_SURE_BEATS,
    BF_EVENT_WAVES,
    BF_EVENT_MEASURE_COUNT,
    BF_EVENT_LATEST_CALM = BF_EVENT_MEASURE_COUNT,
    BF_EVENT_STEADINESS,
    BF_EVENT_WHOLE_FILL,
    BF_EVENT_CLARITY,
    BF_EVENT_CHANGE,
    BF_EVENT_INTERVAL,
    BF_EVENT_JITTER,
    BF_EVENT_FEATURE_COUNT
};

typedef struct {
    uint8_t measures[BF_EVENT_MEASURE_COUNT];
    uint16_t steepest;
    int32_t size; /* of all its slopes */
} bf_event_second;

typedef struct {
    uint8_t detections; /* this and the next two: since the last look */
    uint8_t sure_beats;
    uint8_t waves;
    uint8_t seconds_seen; /* up to BF_EVENT_SECONDS */
    uint8_t newest;       /* among them */
    uint16_t last_rr_samples;
    uint16_t clarity_q4; /* this and the next three: running means over about four detections */
    uint16_t change_q4;
    uint16_t interval_q4;
    uint16_t jitter_q4;
    bf_event_second seconds[BF_EVENT_SECONDS];
} bf_event_waveform;

void bf_event_waveform_forget(bf_event_waveform *waveform);

void bf_event_waveform_note(bf_event_waveform *waveform, const bf_detection *found,
                            const bf_outline *outline, const bf_standing *standing);

/* Once a second: measure the newest second, and set all BF_EVENT_FEATURE_COUNT features. */
void bf_event_waveform_look(bf_event_waveform *waveform, const bf_history *history,
                            int16_t *features);

/* Generated: pick out those that the model was trained on. */
void bf_events_model_select(const int16_t *all, int16_t *features);

#endif
