#include "beatforest.h"

#ifdef BF_USES_EVENTS

#include "beatforest_events.h"

#define LOOK_SAMPLES 150
#define HOLD_SAMPLES 150

/* Looks with no detection, after which the beats before them say nothing of the present. */
#define STALE_IF_FAST_SECONDS 2
#define STALE_SECONDS 5

/* Shares, in 256ths. Each moves half way to every second's. */
#define EVIDENCE_TO_BEGIN 166
#define EVIDENCE_TO_GO_ON 58
#define VF_SHARE_FIRST 128
#define VF_SHARE_OF_VT_MAX 208
#define VF_SHARE_OF_VF_MIN 96

/* Experts' marks hardly tell VT from VF, so the forest does not try. Fibrillation changes from wave
 * to wave, and flutter is a fast sine. */
#define CHANGE_OF_FIBRILLATION 46
#define LEAK_OF_FLUTTER 440
#define HALF_PERIOD_OF_FLUTTER 320 /* a sine at 200 a minute */

enum {
    VOTES_OTHER,
    VOTES_VENTRICULAR
};

static void publish(bf_event_watch *watch, uint32_t clock)
{
    unsigned bits = watch->of_timing | watch->of_labels | watch->of_waveform;
    if (watch->is_paused && !watch->of_waveform) {
        bits |= BF_EVENT_PAUSE;
    }
    unsigned raised = bits & ~(unsigned)watch->holding;
    watch->holding = (uint8_t)bits;
    watch->fresh = (uint8_t)(watch->fresh | raised);
    for (uint32_t *at = watch->raised_at; raised; raised >>= 1, at++) {
        if (raised & 1) {
            *at = clock;
        }
    }
}

static uint8_t still_fresh(const bf_event_watch *watch, uint32_t clock)
{
    unsigned bits = watch->fresh;
    for (int kind = 0; bits >> kind; kind++) {
        if (clock - watch->raised_at[kind] >= HOLD_SAMPLES) {
            bits &= ~(1U << kind);
        }
    }
    return (uint8_t)bits;
}

static void forget_beats(bf_event_watch *watch)
{
    watch->of_timing = watch->of_labels = 0;
    bf_event_beats_forget(&watch->beats);
}

static void forget(bf_event_watch *watch)
{
    forget_beats(watch);
    bf_event_waveform_forget(&watch->waveform);
    watch->of_waveform = watch->holding = 0;
    watch->evidence = 0;
    watch->vf_share = VF_SHARE_FIRST;
}

static int16_t half_way(int16_t share, int16_t latest)
{
    return (int16_t)((share + latest) >> 1);
}

BF_RARE void ask_forest(bf_event_watch *watch, const int16_t *all)
{
    int16_t features[BF_EVENTS_FEATURE_COUNT];
    uint16_t votes[BF_CLASS_COUNT];
    bf_events_model_select(all, features);
    bf_events_model_vote(features, votes);
    int32_t total = (int32_t)votes[VOTES_OTHER] + votes[VOTES_VENTRICULAR];
    watch->evidence = half_way(watch->evidence, bf_ratio_q8(votes[VOTES_VENTRICULAR], total));
    bool is_vf = all[BF_EVENT_CHANGE] >= CHANGE_OF_FIBRILLATION ||
                 (all[BF_EVENT_LEAK] <= LEAK_OF_FLUTTER &&
                  all[BF_EVENT_HALF_PERIOD] <= HALF_PERIOD_OF_FLUTTER);
    watch->vf_share = half_way(watch->vf_share, is_vf ? 256 : 0);
    unsigned bits = (watch->vf_share <= VF_SHARE_OF_VT_MAX ? BF_EVENT_VT : 0) |
                    (watch->vf_share >= VF_SHARE_OF_VF_MIN ? BF_EVENT_VF : 0);
    bool holds = watch->evidence >= (watch->of_waveform ? EVIDENCE_TO_GO_ON : EVIDENCE_TO_BEGIN);
    watch->of_waveform = (uint8_t)(holds ? bits : 0);
}

static void look(bf_event_watch *watch, const bf_history *history)
{
    int16_t all[BF_EVENT_FEATURE_COUNT];
    bf_event_waveform_look(&watch->waveform, history, all);
    if (watch->waveform.seconds_seen == BF_EVENT_SECONDS) {
        ask_forest(watch, all);
    }
    if (watch->idle_seconds < STALE_SECONDS && ++watch->idle_seconds == STALE_SECONDS) {
        forget_beats(watch);
    }
    if (watch->idle_seconds >= STALE_IF_FAST_SECONDS) {
        watch->of_timing &= BF_EVENT_BRADYCARDIA;
        watch->of_labels &= BF_EVENT_BIGEMINY;
    }
}

void bf_event_watch_end(bf_event_watch *watch, uint32_t clock)
{
    watch->next_look = clock - 2 * LOOK_SAMPLES;
    watch->fresh = 0;
}

void bf_event_watch_init(bf_event_watch *watch)
{
    bf_event_watch_end(watch, 0);
    bf_event_quiet_init(&watch->quiet);
    forget(watch);
}

void bf_event_watch_restart(bf_event_watch *watch, uint32_t clock)
{
    /* A radio that drops a packet now and then must not hide fibrillation, so a short gap costs
     * one look at most. */
    uint32_t overdue = clock - watch->next_look;
    if (overdue < LOOK_SAMPLES) {
        watch->next_look += LOOK_SAMPLES;
    } else if (overdue + LOOK_SAMPLES >= LOOK_SAMPLES) {
        forget(watch);
        watch->next_look = clock - 1 + LOOK_SAMPLES;
    }
    watch->due = watch->next_look;
    watch->quiet.since = clock - 1;
    watch->is_paused = false;
    publish(watch, clock);
}

void bf_event_watch_attend(bf_event_watch *watch, const bf_history *history, bool is_saturated,
                           uint32_t clock)
{
    if (clock == watch->next_look) {
        watch->next_look += LOOK_SAMPLES;
        look(watch, history);
    }
    uint32_t now = clock - 1;
    bf_event_quiet_listen(&watch->quiet, history, now);
    if (is_saturated) {
        watch->quiet.since = now;
    }
    uint32_t waited = now - watch->quiet.since;
    watch->is_paused = waited >= BF_PAUSE_SAMPLES;
    watch->due = watch->next_look;
    if (!watch->is_paused && BF_PAUSE_SAMPLES - waited < watch->next_look - clock) {
        watch->due = clock + BF_PAUSE_SAMPLES - waited;
    }
    watch->fresh = still_fresh(watch, clock);
    publish(watch, clock);
}

void bf_event_watch_detection(bf_event_watch *watch, const bf_history *history,
                              const bf_detection *found, const bf_outline *outline,
                              const bf_standing *standing, uint32_t sample, uint32_t clock)
{
    bf_event_waveform_note(&watch->waveform, found, outline, standing);
    bool is_readable = !standing->is_unconfirmed && standing->quality != BF_QUALITY_UNREADABLE;
    if (is_readable && bf_event_quiet_note(&watch->quiet, history, found->r_age, sample)) {
        watch->is_paused = false;
    }
    watch->of_timing = bf_event_beats_time(&watch->beats, found, is_readable);
    if (standing->is_phantom || !found->rr_samples) {
        watch->of_labels = bf_event_beats_label(&watch->beats, 'Q'); /* the row is broken */
    }
    watch->idle_seconds = 0;
    publish(watch, clock);
}

void bf_event_watch_label(bf_event_watch *watch, char label, uint32_t clock)
{
    watch->of_labels = bf_event_beats_label(&watch->beats, label);
    publish(watch, clock);
}

unsigned bf_events(const bf_state *state)
{
    const bf_event_watch *watch = &state->events;
    bool is_current = watch->next_look - state->next_sample - 1 < LOOK_SAMPLES;
    return (is_current ? watch->holding : 0U) | still_fresh(watch, state->next_sample);
}

#endif
