/* Runs the stages in order. Twins: finder.py and stream.py. */
#include "beatforest.h"

#include "bf_features.h"

#ifdef BF_USES_GATE
#include "bf_gate.h"
#endif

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
    uint8_t quality = latest->is_unconfirmed ? BF_QUALITY_UNREADABLE : latest->quality;
    beat->label = bf_verdict_decide(beat->votes, quality, &beat->confidence);
#ifdef BF_KEEPS_QUALITY
    state->reported_quality = quality;
#endif
#ifdef BF_USES_GATE
    if ((beat->label == 'S' || beat->label == 'V') && quality != BF_QUALITY_FLUTTER) {
        uint16_t gate_votes[BF_CLASS_COUNT];
        bf_gate_vote(latest->features, gate_votes);
        beat->label = bf_verdict_confirm(beat->label, gate_votes);
    }
#endif
#ifdef BF_USES_RHYTHM
    bf_rhythm_log_keep(&state->rhythm, latest->sample, latest->rr_samples != 0);
#endif
#ifdef BF_USES_EVENTS
    bf_event_watch_label(&state->events, beat->label, state->next_sample);
#endif
    return true;
}

/* Tell the stages before it what the presence stage made of a detection. */
static void feed_back(bf_state *state, const bf_standing *standing)
{
    if (standing->is_sure) {
        bf_flutter_rule_out(&state->flutter);
    }
    if (standing->is_phantom) {
        bf_detector_distrust(&state->detector);
    }
    if (standing->ends_absence) {
        bf_detector_restart_mean(&state->detector);
    }
}

/* A new beat takes the place of the waiting one. */
static bool take(bf_state *state, const bf_detection *found, bf_beat *beat)
{
    bf_latest_beat *latest = &state->beat;
    int padding = state->padding_left ? FLUSH_SAMPLES + 1 - state->padding_left : 0;
    int age = found->r_age - padding;
    uint32_t sample = state->next_sample - 1 - (uint32_t)bf_max(age, 0);
    bf_outline outline;
    bf_outline_measure(&state->recent, &state->history, found, &outline);
    bf_standing standing;
    bf_presence_judge(&state->presence, &outline, found, sample, age < BF_QRS_REACH_SAMPLES,
                      &standing);
    feed_back(state, &standing);
    if (state->presence.is_present) {
        latest->is_unconfirmed = false;
    }
    bool reported = !found->retracts && release(state, found->rr_samples, beat);
#ifdef BF_USES_EVENTS
    bf_event_watch_detection(&state->events, &state->history, found, &outline, &standing, sample,
                             state->next_sample);
#endif
    latest->waiting = !standing.is_phantom;
    if (standing.is_phantom) {
        return reported;
    }
    latest->is_unconfirmed = standing.is_unconfirmed;
    latest->quality = standing.quality;
    latest->clarity = outline.clarity;
    latest->r_index = (uint8_t)(state->history.newest - found->r_age);
    latest->rr_samples = standing.has_interval ? found->rr_samples : 0;
    latest->sample = sample;
    if (standing.starts_afresh) {
        bf_features_init(state);
    }
    bf_features_update(state);
    bf_model_measure(state, latest->features);
    return reported;
}

static bool judge_peak(bf_state *state, bf_detection *found)
{
    bf_peak peak;
    bf_peaks_release(&state->peaks, &peak);
    if (state->check.settling) {
        bf_detector_forget_last_beat(&state->detector);
        bf_flutter_rule_out(&state->flutter);
        return false;
    }
    bf_flutter_look(&state->flutter, &state->history, &peak);
    uint8_t period_samples = state->flutter.period_samples;
    if (period_samples) {
        return bf_detector_take_wave(&state->detector, &state->history, &peak, period_samples,
                                     found);
    }
    return bf_detector_judge(&state->detector, &state->history, &peak, found);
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
        is_beat = judge_peak(state, &found);
    } else if (detector->candidate.height) {
        is_beat = bf_detector_search_back(detector, &state->history, &found);
    }
    if (is_beat) {
        return take(state, &found, beat);
    }
    return detector->last_age == BF_RR_MAX_SAMPLES && release(state, BF_RR_MAX_SAMPLES, beat);
}

/* Take the first sample of a run, as if it had always been there. */
BF_RARE bool begin_run(bf_state *state, int16_t sample, bf_beat *beat)
{
    state->running = true;
    state->padding_left = 0;
    bf_history_fill(&state->history, sample);
    bf_clear(&state->check, sizeof state->check);
    bf_clear(&state->peaks, sizeof state->peaks);
    bf_detector_forget_last_beat(&state->detector);
    bf_flutter_rule_out(&state->flutter);
    state->presence.is_present = false;
    state->presence.watched_since = state->next_sample - 1;
    state->check.held = 1;
    state->detector.last_age = 1;
#ifdef BF_USES_EVENTS
    bf_event_watch_restart(&state->events, state->next_sample);
#endif
    return release(state, 0, beat);
}

void bf_init(bf_state *state)
{
    bf_clear(state, sizeof *state);
    bf_detector_init(&state->detector);
    bf_presence_init(&state->presence);
    bf_features_init(state);
#ifdef BF_USES_EVENTS
    bf_event_watch_init(&state->events);
#endif
}

bool bf_push(bf_state *state, int16_t sample, bf_beat *beat)
{
    state->next_sample++;
    if (!state->running) {
        return begin_run(state, sample, beat);
    }
    bf_signal_check_push(&state->check, &state->history, bf_history_push(&state->history, sample));
#ifdef BF_USES_EVENTS
    if (state->next_sample == state->events.due) {
        bf_event_watch_attend(&state->events, &state->history,
                              state->check.held && state->check.saturated, state->next_sample);
    }
#endif
    bool peak_is_due = bf_peaks_push(&state->peaks, &state->history);
    bool is_overdue = ++state->detector.last_age >= BF_RR_MAX_SAMPLES;
    if (peak_is_due || is_overdue || state->detector.candidate.height) {
        return attend(state, peak_is_due, beat);
    }
    return false;
}

/* Take up to `most` samples, short of any at which bf_push might do more than filter and count.
 * Returns how many it took. */
static unsigned push_uneventful(bf_state *state, const int16_t *samples, size_t most)
{
    if (!state->running) {
        return 0;
    }
    unsigned count = bf_peaks_idle_samples(&state->peaks);
    count = bf_fewer(count, bf_history_room(&state->history, 0));
    count = bf_fewer(count, bf_history_room(&state->history, BF_FILTER_AGE_SAMPLES));
    count = bf_fewer(count, bf_detector_idle_samples(&state->detector, &state->history));
#ifdef BF_USES_EVENTS
    uint32_t before_due = state->events.due - state->next_sample - 1;
    count = before_due < count ? (unsigned)before_due : count;
#endif
    count = most < count ? (unsigned)most : count;
    count = bf_signal_check_pass(&state->check, &state->history, samples, count);
    if (count) {
        bf_history_push_many(&state->history, samples, count);
        bf_peaks_push_many(&state->peaks, &state->history, count);
        state->detector.last_age += count;
        state->next_sample += count;
    }
    return count;
}

bool bf_push_many(bf_state *state, const int16_t *samples, size_t count, size_t *used,
                  bf_beat *beat)
{
    size_t done = 0;
    bool reported = false;
    while (done < count && !reported) {
        unsigned taken = push_uneventful(state, samples + done, count - done);
        done += taken;
        if (!taken) {
            reported = bf_push(state, samples[done++], beat);
        }
    }
    *used = done;
    return reported;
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
    if (state->check.held == BF_FLAT_SAMPLES) {
        return BF_SIGNAL_FLAT;
    }
    return bf_presence_is_lost(&state->presence, state->next_sample) ? BF_SIGNAL_NO_ECG
                                                                     : BF_SIGNAL_OK;
}

uint16_t bf_heart_rate_bpm(const bf_state *state)
{
    bool has_heart = state->presence.is_present || state->flutter.period_samples;
    return state->running && has_heart ? bf_detector_heart_rate_bpm(&state->detector) : 0;
}
