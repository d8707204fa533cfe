#include "bf_features.h"

void bf_features_init(bf_state *state)
{
    (void)state; /* a model may use no stage */
#ifdef BF_USES_TIMING
    bf_clear(&state->timing, sizeof state->timing);
    bf_timing_init(&state->timing);
#endif
#ifdef BF_USES_P_WAVE
    bf_clear(&state->p_wave, sizeof state->p_wave);
    bf_p_wave_init(&state->p_wave);
#endif
#ifdef BF_USES_CADENCE
    bf_clear(&state->cadence, sizeof state->cadence);
    bf_cadence_init(&state->cadence);
#endif
#ifdef BF_USES_FAMILIES
    bf_clear(&state->families, sizeof state->families);
    bf_families_init(&state->families);
#endif
#ifdef BF_USES_USUAL_BEAT
    bf_clear(&state->usual_beat, sizeof state->usual_beat);
#endif
#ifdef BF_USES_NEIGHBOURS
    bf_clear(&state->neighbours, sizeof state->neighbours);
#endif
#ifdef BF_USES_PATTERNS
    bf_clear(&state->patterns, sizeof state->patterns);
    bf_patterns_init(&state->patterns);
#endif
#ifdef BF_HAS_PAPER_STATE
    bf_clear(&state->paper, sizeof state->paper);
#endif
}

void bf_features_update(bf_state *state)
{
    (void)state;
#ifdef BF_USES_TIMING
    bf_timing_update(&state->timing, state->beat.rr_samples);
#endif
#ifdef BF_USES_P_WAVE
    bf_p_wave_update(&state->p_wave, &state->history, state->beat.r_index, &state->timing);
#endif
#ifdef BF_USES_CADENCE
    bf_cadence_update(&state->cadence, state->beat.rr_samples, &state->p_wave);
#endif
#ifdef BF_USES_FAMILIES
    bf_families_update(&state->families, &state->history, state->beat.r_index, &state->timing,
                       state->beat.quality < BF_QUALITY_UNREADABLE);
#endif
#ifdef BF_USES_USUAL_BEAT
    bf_first_look look = {state->beat.quality < BF_QUALITY_UNREADABLE,
                          state->families.latest.distance_q8 < BF_SURELY_MAIN_Q8,
                          bf_shape_novelty(state), state->cadence.latest.over_expected_q8};
    bf_usual_beat_update(&state->usual_beat, &state->history, state->beat.r_index, &look);
#endif
#ifdef BF_USES_NEIGHBOURS
    bf_neighbours_update(&state->neighbours, &state->history, state->beat.r_index,
                         state->usual_beat.latest.form_distance, state->cadence.latest.pair_q8);
#endif
#ifdef BF_USES_PATTERNS
    bf_patterns_update(&state->patterns, state->beat.rr_samples);
#endif
#ifdef BF_HAS_PAPER_STATE
    bf_paper_update(state);
#endif
#ifdef BF_USES_RHYTHM
    bf_rhythm_log_measure(&state->rhythm, &state->history, state->beat.r_index);
#endif
}

int16_t bf_clarity(const bf_state *state)
{
    return state->beat.clarity;
}
