/* Decides which peaks are beats. Twin: detector.py. */
#ifndef BF_DETECTOR_H
#define BF_DETECTOR_H

#include "bf_peaks.h"
#include "bf_verdict.h"

#define BF_RR_MAX_SAMPLES 450

/* Beyond the longest interval plus the oldest candidate, no rule tells ages apart. */
#define BF_AGE_MAX_SAMPLES 1024

typedef struct {
    uint8_t r_age;  /* samples since the R peak */
    bool retracts;  /* the beat before was a false one */
    bool has_rival; /* a peak nearly as high as the beat before was passed over */
    uint8_t quality;
    uint16_t rr_samples; /* 0 if unknown */
    int32_t height;
} bf_detection;

typedef struct {
    uint8_t trust; /* grows with each beat that stands clear of its surroundings */
    uint8_t candidate_r_index;
    bool has_rival;
    unsigned last_age; /* samples since the last beat, or since the start of this run */
    uint16_t last_rr_samples;
    uint16_t mean_rr_q4;
    int32_t last_height; /* 0 if the last beat is unknown */
    int32_t level;       /* the usual height of a beat */
    int32_t noise;
    bf_peak candidate; /* the best peak since the last beat; its height is 0 if there is none */
    /* Sizes of R waves. Unlike its height, a beat's size hardly shrinks as it broadens. */
    int32_t candidate_size;
    int32_t last_size;
    int32_t usual_size;
} bf_detector;

/* For a zeroed detector. */
void bf_detector_init(bf_detector *detector);

/* A span of the signal was missing or unusable, so the next interval is unknown. */
void bf_detector_forget_last_beat(bf_detector *detector);

/* For a sample that released a peak. Returns true, and fills *found, if the peak is a beat. */
bool bf_detector_judge(bf_detector *detector, const bf_history *history, const bf_peak *peak,
                       bf_detection *found);

/* In its place during flutter, when any peak that is not too soon after the last is a beat. */
bool bf_detector_take_wave(bf_detector *detector, const bf_history *history, const bf_peak *peak,
                           uint8_t period_samples, bf_detection *found);

/* For any other sample while there is a candidate, which is accepted if a beat is overdue. */
bool bf_detector_search_back(bf_detector *detector, const bf_history *history, bf_detection *found);

/* For this many samples there is no time-out, and a search back would change nothing. */
unsigned bf_detector_idle_samples(const bf_detector *detector, const bf_history *history);

/* What it has been finding is noise, so its levels must follow the next beat at once. */
static inline void bf_detector_distrust(bf_detector *detector)
{
    detector->trust = 0;
}

/* The last interval is the first of a heart, so the mean of those before it is worthless. */
void bf_detector_restart_mean(bf_detector *detector);

uint16_t bf_detector_heart_rate_bpm(const bf_detector *detector);

#endif
