/* How early a beat is, and how steady the rhythm. Twin: timing.py. */
#ifndef BF_TIMING_H
#define BF_TIMING_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint8_t seen;
    bool was_early;
    uint16_t previous_samples;
    uint16_t before_previous_samples;
    uint16_t sinus_q4;
    uint16_t mean_q4;
    uint16_t jitter_q12;
    /* The latest interval over each of three others; 256 is on time. */
    uint16_t over_sinus_q8;
    uint16_t over_mean_q8;
    uint16_t over_previous_q8;
} bf_timing;

void bf_timing_init(bf_timing *timing);
void bf_timing_update(bf_timing *timing, uint16_t rr_samples);

#endif
