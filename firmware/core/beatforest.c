/* Runs the stages in order. Twins: finder.py and stream.py. */
#include "beatforest.h"

#include "bf_features.h"

#define FLUSH_SAMPLES 60

static bool release(bf_state *state, uint16_t next_rr_samples, bf_beat *beat)
{
    bf_latest_beat *latest = &state->beat;
    if (!latest->waiting) {
        return false;
    }
    latest->waiting = false;
    latest->next_rr_samples = next_rr_samples;
    bf_model_measure_late(state, latest->features);
    for (int i = 0; i < BF_FEATURE_COUNT; i++) {
        beat->features[i] = latest->features[i];
    }
    bf_model_vote(beat->features, beat->votes);
    int winner = 0;
    uint32_t total = 0;
    for (int i = 0; i < BF_CLASS_COUNT; i++) {
        total += beat->votes[i];
        winner = beat->votes[i] > beat->votes[winner] ? i : winner;
    }
    beat->sample = latest->sample;
    beat->rr_samples = latest->rr_samples;
    beat->label = "NSVQ"[winner];
    beat->confidence = (uint8_t)(total ? (uint32_t)100 * beat->votes[winner] / total : 0);
    return true;
}

static bool advance(bf_state *state, int16_t sample, bf_beat *beat)
{
    uint32_t now = state->next_sample - 1 + state->padding;
    state->history.samples[++state->history.newest] = sample;
    bool usable = bf_signal_check_push(&state->check, &state->history) || state->padding;
    int32_t height = bf_peaks_push(&state->peaks, &state->history);
    if (height && usable) {
        if (height > bf_max(state->level * 7 >> 4, 200)) {
            state->level += (bf_min(height, 2 * state->level) - state->level) >> 2;
            uint8_t age = bf_peaks_r_age(&state->history);
            if (age >= state->padding && now >= age) {
                uint32_t rr = state->has_beat ? now - age - state->beat.sample : 0;
                rr = rr > BF_RR_MAX_SAMPLES ? BF_RR_MAX_SAMPLES : rr;
                bool reported = release(state, (uint16_t)rr, beat);
                state->has_beat = state->beat.waiting = true;
                state->beat.sample = now - age;
                state->beat.rr_samples = (uint16_t)rr;
                state->beat.r_index = (uint8_t)(state->history.newest - age);
#ifdef BF_HAS_PAPER_STATE
                bf_paper_update(state);
#endif
                bf_model_measure(state, state->beat.features);
                return reported;
            }
        } else {
            state->level -= state->level >> 6;
        }
    }
    return now - state->beat.sample >= BF_RR_MAX_SAMPLES && release(state, BF_RR_MAX_SAMPLES, beat);
}

void bf_init(bf_state *state)
{
    *state = (bf_state){.level = 1500};
}

bool bf_push(bf_state *state, int16_t sample, bf_beat *beat)
{
    bool reported = false;
    if (!state->running) {
        reported = release(state, 0, beat);
        state->running = true;
        for (int i = 0; i < BF_HISTORY_SAMPLES; i++) {
            state->history.samples[i] = sample;
        }
    }
    state->next_sample++;
    return advance(state, sample, beat) || reported;
}

void bf_gap(bf_state *state, uint32_t missing_samples)
{
    state->next_sample += missing_samples;
    state->running = state->has_beat = false;
    state->padding = 0;
    state->check = (bf_signal_check){0, 0, false};
    state->peaks = (bf_peaks){0, 0, 0};
}

bool bf_flush(bf_state *state, bf_beat *beat)
{
    while (state->running && state->padding < FLUSH_SAMPLES) {
        state->padding++;
        if (advance(state, state->history.samples[state->history.newest], beat)) {
            return true;
        }
    }
    bf_gap(state, 0);
    return release(state, 0, beat);
}

bf_signal bf_signal_status(const bf_state *state)
{
    if (!state->running) {
        return BF_SIGNAL_LEAD_OFF;
    }
    if (state->check.saturated) {
        return BF_SIGNAL_SATURATED;
    }
    return state->check.held == BF_FLAT_SAMPLES ? BF_SIGNAL_FLAT : BF_SIGNAL_OK;
}

uint16_t bf_heart_rate_bpm(const bf_state *state)
{
    uint16_t rr = state->running && state->beat.waiting ? state->beat.rr_samples : 0;
    return (uint16_t)(rr ? 9000u / rr : 0);
}
