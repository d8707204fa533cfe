#include "bf_features.h"

void bf_features_init(bf_state *state)
{
    (void)state; /* a model may use no stage */
#ifdef BF_USES_TIMING
    bf_timing_init(&state->timing);
#endif
#ifdef BF_USES_P_WAVE
    bf_p_wave_init(&state->p_wave);
#endif
#ifdef BF_USES_FAMILIES
    bf_families_init(&state->families);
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
#ifdef BF_USES_FAMILIES
    bf_families_update(&state->families, &state->history, state->beat.r_index, &state->timing);
#endif
#ifdef BF_HAS_PAPER_STATE
    bf_paper_update(state);
#endif
#ifdef BF_USES_RHYTHM
    bf_rhythm_log_measure(&state->rhythm, &state->history, state->beat.r_index);
#endif
}
