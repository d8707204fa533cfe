/* What the rhythm forest sees. Twin: rhythm/features.py, which describes each feature. */
#ifndef BF_RHYTHM_FEATURES_H
#define BF_RHYTHM_FEATURES_H

#include "bf_rhythm_log.h"

typedef struct {
    int16_t rr_total;
    int16_t rr_median;
    int16_t rr_mean;
    int16_t rr_longest;
    int16_t rr_change_low;
    int16_t rr_change_median;
    int16_t rr_change_high;
    int16_t rr_jitter;
    int16_t rr_largest_rise;
    int16_t rr_largest_fall;
    int16_t rr_roughness;
    int16_t rr_recurrence;
    int16_t earliest;
    int16_t second_earliest;
    int16_t earliest_over_change;
    int16_t early_share;
    int16_t earliest_lone;
    int16_t early_breadth;
    int16_t early_p_change;
    int16_t qrs_breadth;
    int16_t qrs_change_high;
    int16_t p_change;
    int16_t noise;
    int16_t noise_high;
    int16_t p_height;
    int16_t p_lead;
    int16_t p_slopes;
    int16_t pr_slopes;
    int16_t qrs_late_slopes;
    int16_t qrs_spread;
} bf_rhythm_features;

/* Every feature of the 30 seconds before the sample `now`. */
void bf_rhythm_measure(const bf_rhythm_log *log, uint32_t now, bf_rhythm_features *features);

/* Generated from the model: its features, in its order. */
void bf_rhythm_model_select(const bf_rhythm_features *all, int16_t *features);

#endif
