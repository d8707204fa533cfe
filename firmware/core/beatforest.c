/* Runs the stages in order. Twins: finder.py and stream.py. */
#include "beatforest.h"

#include "bf_features.h"

#define FLUSH_SAMPLES 60

/* Report the waiting beat, if there is one. */
static bool release(bf_state *state, uint16_t next_rr_samples, bf_beat *beat)
{
    bf_latest_beat *latest = &state->beat;
    if (!latest->waiting) {
        return false;
    }
    latest->waiting = false;
    latest->next_rr_samples = next_rr_samples;
    bf_model_measure_late(state, latest->features);
    beat->sample = latest->sample;
    beat->rr_samples = latest->rr_samples;
    for (int i = 0; i < BF_FEATURE_COUNT; i++) {
        beat->features[i] = latest->features[i];
    }
    bf_model_vote(beat->features, beat->votes);
    beat->label = bf_verdict_decide(beat->votes, latest->quality, &beat->confidence);
    return true;
}

/* A new beat takes the place of the waiting one. */
static bool take(bf_state *state, const bf_detection *found, bf_beat *beat)
{
    bool reported = !found->retracts && release(state, found->rr_samples, beat);
    bf_latest_beat *latest = &state->beat;
    latest->waiting = true;
    latest->quality = found->quality;
    latest->r_index = (uint8_t)(state->history.newest - found->r_age);
    latest->rr_samples = found->rr_samples;
    int padding = state->running ? 0 : FLUSH_SAMPLES - state->padding_left;
    latest->sample = state->next_sample - 1 - (uint32_t)bf_max(found->r_age - padding, 0);
    bf_features_update(state);
    bf_model_measure(state, latest->features);
    return reported;
}

/* Move on by the sample that is newest in the history. */
static bool advance(bf_state *state, bf_beat *beat)
{
    bf_detector *detector = &state->detector;
    if (detector->last_age < BF_AGE_MAX_SAMPLES) {
        detector->last_age++;
    }
    bf_peak peak;
    bf_detection found;
    if (bf_peaks_push(&state->peaks, &state->history, &peak)) {
        if (state->check.settling) {
            bf_detector_forget_last_beat(detector);
        } else if (bf_detector_judge(detector, &state->history, &peak, &found)) {
            return take(state, &found, beat);
        }
    } else if (detector->candidate.height &&
               bf_detector_search_back(detector, &state->history, &found)) {
        return take(state, &found, beat);
    }
    return detector->last_age == BF_RR_MAX_SAMPLES && release(state, BF_RR_MAX_SAMPLES, beat);
}

static void clear(void *memory, unsigned bytes)
{
    while (bytes--) {
        ((uint8_t *)memory)[bytes] = 0;
    }
}

/* Begin a run of samples, as if the first had always been there. */
static void restart(bf_state *state, int16_t sample)
{
    state->running = true;
    clear(&state->check, sizeof state->check);
    clear(&state->peaks, sizeof state->peaks);
    bf_detector_forget_last_beat(&state->detector);
    state->detector.last_age = 0;
    for (int i = 0; i < BF_HISTORY_SAMPLES; i++) {
        state->history.samples[i] = sample;
    }
}

void bf_init(bf_state *state)
{
    clear(state, sizeof *state);
    bf_detector_init(&state->detector);
    bf_features_init(state);
}

bool bf_push(bf_state *state, int16_t sample, bf_beat *beat)
{
    bool reported = false;
    if (!state->running) {
        reported = release(state, 0, beat); /* a run's first sample cannot report another */
        restart(state, sample);
    }
    state->next_sample++;
    bool moved = sample != state->history.samples[state->history.newest];
    state->history.samples[++state->history.newest] = sample;
    bf_signal_check_push(&state->check, &state->history, moved);
    return advance(state, beat) || reported;
}

void bf_gap(bf_state *state, uint32_t missing_samples)
{
    state->next_sample += missing_samples;
    state->running = false;
    state->padding_left = 0;
}

bool bf_flush(bf_state *state, bf_beat *beat)
{
    /* Holding the last sample carries the last peaks through the detector. */
    if (state->running) {
        state->running = false;
        state->padding_left = FLUSH_SAMPLES;
    }
    while (state->padding_left) {
        state->padding_left--;
        int16_t last = state->history.samples[state->history.newest];
        state->history.samples[++state->history.newest] = last;
        if (advance(state, beat)) {
            return true;
        }
    }
    return release(state, 0, beat);
}

bf_signal bf_signal_status(const bf_state *state)
{
    if (!state->running) {
        return BF_SIGNAL_LEAD_OFF;
    }
    if (state->check.held && state->check.saturated) {
        return BF_SIGNAL_SATURATED;
    }
    return state->check.held == BF_FLAT_SAMPLES ? BF_SIGNAL_FLAT : BF_SIGNAL_OK;
}

uint16_t bf_heart_rate_bpm(const bf_state *state)
{
    return state->running ? bf_detector_heart_rate_bpm(&state->detector) : 0;
}
