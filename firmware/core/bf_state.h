/* The pipeline's memory. The caller owns it, but only the library looks inside. */
#ifndef BF_STATE_H
#define BF_STATE_H

#include "bf_detector.h"
#include "bf_flutter.h"
#include "bf_history.h"
#include "bf_model.h"
#include "bf_peaks.h"
#include "bf_presence.h"
#include "bf_signal_check.h"

#ifdef BF_USES_TIMING
#include "bf_timing.h"
#endif
#ifdef BF_USES_P_WAVE
#include "bf_p_wave.h"
#endif
#ifdef BF_USES_CADENCE
#include "bf_cadence.h"
#endif
#ifdef BF_USES_FAMILIES
#include "bf_families.h"
#endif
#ifdef BF_USES_USUAL_BEAT
#include "bf_usual_beat.h"
#endif
#ifdef BF_USES_NEIGHBOURS
#include "bf_neighbours.h"
#endif
#ifdef BF_USES_PATTERNS
#include "bf_patterns.h"
#endif
#ifdef BF_USES_PAPER
#include "bf_paper_state.h"
#endif
#ifdef BF_USES_RHYTHM
#include "bf_rhythm_log.h"
#endif
#ifdef BF_USES_EVENTS
#include "bf_event_watch.h"
#endif

/* The latest beat. It waits for the next one, whose timing helps to label it. */
typedef struct {
    bool waiting;
    bool is_unconfirmed;
    uint8_t quality;
    uint8_t r_index; /* in the history */
    uint16_t rr_samples;
    uint16_t next_rr_samples;
    int16_t clarity;
    uint32_t sample;
    int16_t features[BF_MEASURED_COUNT]; /* the forest's, then those that only its gate sees */
} bf_latest_beat;

/* What every sample touches comes first, where a Cortex-M0 reaches it with one instruction. */
typedef struct {
    bool running;         /* false after bf_init or a gap, until a sample comes */
    uint8_t padding_left; /* samples that bf_flush has yet to make up */
    bf_signal_check check;
    uint32_t next_sample;
    bf_detector detector;
    bf_peaks peaks;
    bf_latest_beat beat;
    bf_history history;
    bf_presence presence;
    bf_recent_shapes recent;
    bf_flutter flutter;
#ifdef BF_USES_TIMING
    bf_timing timing;
#endif
#ifdef BF_USES_P_WAVE
    bf_p_wave p_wave;
#endif
#ifdef BF_USES_CADENCE
    bf_cadence cadence;
#endif
#ifdef BF_USES_FAMILIES
    bf_families families;
#endif
#ifdef BF_USES_USUAL_BEAT
    bf_usual_beat usual_beat;
#endif
#ifdef BF_USES_NEIGHBOURS
    bf_neighbours neighbours;
#endif
#ifdef BF_USES_PATTERNS
    bf_patterns patterns;
#endif
#ifdef BF_HAS_PAPER_STATE
    bf_paper_state paper;
#endif
#ifdef BF_USES_EVENTS
    bf_event_watch events;
#endif
#ifdef BF_USES_RHYTHM
    bf_rhythm_log rhythm;
#endif
#ifdef BF_KEEPS_QUALITY
    uint8_t reported_quality; /* of the last beat that was reported, for training */
#endif
} bf_state;

#endif
