/* What a feature is computed from, and every feature that a model may use. Twin: registry.py. */
#ifndef BF_FEATURES_H
#define BF_FEATURES_H

#include "beatforest.h"
#include "bf_integers.h"
#include "bf_program_memory.h"

#define BF_WINDOW_BEFORE 56
#define BF_WINDOW_AFTER 40

/* The raw sample at an offset from the R peak, from -BF_WINDOW_BEFORE to BF_WINDOW_AFTER - 1. */
static inline int16_t bf_window_at(const bf_state *state, int offset)
{
    return (int16_t)bf_history_at(&state->history, state->beat.r_index + offset);
}

int16_t bf_earliness(const bf_state *state);
int16_t bf_next_rr_over_sinus(const bf_state *state);
int16_t bf_rr_jitter(const bf_state *state);
int16_t bf_p_wave_distance(const bf_state *state);
int16_t bf_rhythm_disorder(const bf_state *state);
int16_t bf_shape_novelty(const bf_state *state);
int16_t bf_qrs_breadth(const bf_state *state);
int16_t bf_qrs_broadening(const bf_state *state);
int16_t bf_family_pace(const bf_state *state);
int16_t bf_rr_over_expected(const bf_state *state);
int16_t bf_punctuality(const bf_state *state);
int16_t bf_rr_pair_over_usual(const bf_state *state);
int16_t bf_rr_length(const bf_state *state);
int16_t bf_early_share(const bf_state *state);
int16_t bf_intervals_seen(const bf_state *state);
int16_t bf_recent_disorder(const bf_state *state);
int16_t bf_family_weight(const bf_state *state);
int16_t bf_previous_family_weight(const bf_state *state);
int16_t bf_shape_unrest(const bf_state *state);
int16_t bf_detail_distance(const bf_state *state);
int16_t bf_baseline_tilt(const bf_state *state);
int16_t bf_clarity(const bf_state *state);
int16_t bf_qrs_deviation(const bf_state *state);
int16_t bf_late_qrs_deviation(const bf_state *state);
int16_t bf_st_discordance(const bf_state *state);
int16_t bf_noise_before(const bf_state *state);
int16_t bf_previous_novelty(const bf_state *state);
int16_t bf_recent_strangeness(const bf_state *state);
int16_t bf_previous_distance(const bf_state *state);
int16_t bf_kindred_novelty(const bf_state *state);
int16_t bf_kindred_pause(const bf_state *state);
int16_t bf_pattern_disorder(const bf_state *state);

#ifdef BF_USES_PAPER
#include "bf_paper.h"
#endif

/* The stages that features share: those that the model uses. The first makes them forget the
 * patient, and the second is for each beat. */
void bf_features_init(bf_state *state);
void bf_features_update(bf_state *state);

/* Generated from the model. The late features are those that need the next interval. */
void bf_model_measure(const bf_state *state, int16_t *features);
void bf_model_measure_late(const bf_state *state, int16_t *features);
void bf_model_vote(const int16_t *features, uint16_t *votes);

#endif
