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
#ifdef BF_USES_RHYTHM
    bf_rhythm_log_keep(&state->rhythm, latest->sample, latest->rr_samples != 0);
#endif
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
    int padding = state->padding_left ? FLUSH_SAMPLES + 1 - state->padding_left : 0;
    latest->sample = state->next_sample - 1 - (uint32_t)bf_max(found->r_age - padding, 0);
    bf_features_update(state);
    bf_model_measure(state, latest->features);
    return reported;
}

/* For a sample at which a peak is due, a candidate is pending or the time-out has passed. */
BF_RARE bool attend(bf_state *state, bool peak_is_due, bf_beat *beat)
{
    bf_detector *detector = &state->detector;
    if (detector->last_age > BF_AGE_MAX_SAMPLES) {
        detector->last_age = BF_AGE_MAX_SAMPLES;
    }
    bf_detection found;
    bool is_beat = false;
    if (peak_is_due) {
        bf_peak peak;
        bf_peaks_release(&state->peaks, &peak);
        if (state->check.settling) {
            bf_detector_forget_last_beat(detector);
        } else {
            is_beat = bf_detector_judge(detector, &state->history, &peak, &found);
        }
    } else if (detector->candidate.height) {
        is_beat = bf_detector_search_back(detector, &state->history, &found);
    }
    if (is_beat) {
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

/* Take the first sample of a run, as if it had always been there. */
BF_RARE bool begin_run(bf_state *state, int16_t sample, bf_beat *beat)
{
    state->running = true;
    state->padding_left = 0;
    for (int i = 0; i < BF_HISTORY_SAMPLES; i++) {
        bf_history_push(&state->history, sample);
    }
    clear(&state->check, sizeof state->check);
    clear(&state->peaks, sizeof state->peaks);
    bf_detector_forget_last_beat(&state->detector);
    state->check.held = 1;
    state->detector.last_age = 1;
    return release(state, 0, beat);
}

void bf_init(bf_state *state)
{
    clear(state, sizeof *state);
    bf_detector_init(&state->detector);
    bf_features_init(state);
}

bool bf_push(bf_state *state, int16_t sample, bf_beat *beat)
{
    state->next_sample++;
    if (!state->running) {
        return begin_run(state, sample, beat);
    }
    bf_signal_check_push(&state->check, &state->history, bf_history_push(&state->history, sample));
    bool peak_is_due = bf_peaks_push(&state->peaks, &state->history);
    bool is_overdue = ++state->detector.last_age >= BF_RR_MAX_SAMPLES;
    if (peak_is_due || is_overdue || state->detector.candidate.height) {
        return attend(state, peak_is_due, beat);
    }
    return false;
}

void bf_gap(bf_state *state, uint32_t missing_samples)
{
    state->next_sample += missing_samples;
    state->running = false;
    state->padding_left = 0;
}

/* Repeating the last sample carries the last peaks through the detector. It takes no time, and the
 * signal check must not take it for a stuck input. */
static bool pad(bf_state *state, bf_beat *beat)
{
    int16_t last = (int16_t)bf_history_at(&state->history, state->history.newest);
    state->next_sample--;
    state->check.held = 0;
    state->running = true;
    bool reported = bf_push(state, last, beat);
    state->running = false;
    state->padding_left--;
    return reported;
}

bool bf_flush(bf_state *state, bf_beat *beat)
{
    if (state->running) {
        state->running = false;
        state->padding_left = state->check.settling ? 0 : FLUSH_SAMPLES;
    }
    while (state->padding_left) {
        if (pad(state, beat)) {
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
