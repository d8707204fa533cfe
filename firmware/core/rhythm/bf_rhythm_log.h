/* Six bytes about each recent beat, and the patient's mean beat. Twin: rhythm/log.py. */
#ifndef BF_RHYTHM_LOG_H
#define BF_RHYTHM_LOG_H

#include <stdbool.h>

#include "bf_history.h"

#define BF_RHYTHM_WINDOW_SAMPLES 4500
#define BF_RHYTHM_SLOTS 52 /* one is for the beat that is waiting */

/* The mean beat is the slope at every other sample, from 320 ms before the R peak to 80 ms after.
 */
#define BF_RHYTHM_POINTS 31
#define BF_RHYTHM_QRS_POINT 18

#define BF_RHYTHM_NO_RR 0x8000u /* set in `elapsed` after a start or a gap */

enum {
    BF_RHYTHM_QRS_CHANGE_Q8,
    BF_RHYTHM_P_CHANGE_Q8,
    BF_RHYTHM_BREADTH,
    BF_RHYTHM_NOISE_Q8,
    BF_RHYTHM_MEASURE_COUNT
};

typedef struct {
    uint16_t elapsed; /* samples since the beat before, gaps included */
    uint8_t measures[BF_RHYTHM_MEASURE_COUNT];
} bf_logged_beat;

/* All zero at the start. */
typedef struct {
    uint8_t seen;
    uint8_t count;
    uint8_t next; /* the waiting beat's slot */
    uint16_t usual_change_q12;
    uint32_t last_sample;
    int16_t mean[BF_RHYTHM_POINTS];
    bf_logged_beat beats[BF_RHYTHM_SLOTS];
} bf_rhythm_log;

/* Measure a new beat while it is in the history. */
void bf_rhythm_log_measure(bf_rhythm_log *log, const bf_history *history, uint8_t r_index);

/* Keep the measured beat, now that it is reported. */
void bf_rhythm_log_keep(bf_rhythm_log *log, uint32_t sample, bool has_rr);

/* How many beats lie in the 30 seconds before the sample `now`. */
int bf_rhythm_log_recent(const bf_rhythm_log *log, uint32_t now);

/* The newest beat is 0 back. */
const bf_logged_beat *bf_rhythm_log_beat(const bf_rhythm_log *log, int back);

/* The summed size of the mean beat's slopes, from `first` up to but without `end`. */
int32_t bf_rhythm_log_slopes(const bf_rhythm_log *log, int first, int end);

#endif
