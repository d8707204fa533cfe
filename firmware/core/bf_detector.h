/* Decides which peaks are beats. Twin: detector.py. */
#ifndef BF_DETECTOR_H
#define BF_DETECTOR_H

#include "bf_peaks.h"
#include "bf_verdict.h"

#define BF_RR_MAX_SAMPLES 450

/* Beyond the longest interval plus the oldest candidate, no rule tells ages apart. */
#define BF_AGE_MAX_SAMPLES 1024

typedef struct {
    uint8_t r_age; /* samples since the R peak */
    bool retracts; /* the beat before was a false one */
    uint8_t quality;
    uint16_t rr_samples; /* 0 if unknown */
} bf_detection;

typedef struct {
    uint8_t trust; /* grows with each beat that stands clear of its surroundings */
    uint8_t candidate_r_index;
    unsigned last_age; /* samples since the last beat, or since the start of this run */
    uint16_t last_rr_samples;
    uint16_t mean_rr_q4;
    int32_t last_height; /* 0 if the last beat is unknown */
    int32_t level;       /* the usual height of a beat */
    int32_t noise;
    bf_peak candidate; /* the best peak since the last beat; its height is 0 if there is none */
} bf_detector;

/* For a zeroed detector. */
void bf_detector_init(bf_detector *detector);

/* A span of the signal was missing or unusable, so the next interval is unknown. */
void bf_detector_forget_last_beat(bf_detector *detector);

/* For a sample that released a peak. Returns true, and fills *found, if the peak is a beat. */
bool bf_detector_judge(bf_detector *detector, const bf_history *history, const bf_peak *peak,
                       bf_detection *found);

/* For any other sample while there is a candidate, which is accepted if a beat is overdue. */
bool bf_detector_search_back(bf_detector *detector, const bf_history *history, bf_detection *found);

uint16_t bf_detector_heart_rate_bpm(const bf_detector *detector);

#endif
