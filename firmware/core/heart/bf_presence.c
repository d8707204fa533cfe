#include "bf_presence.h"

#define CLARITY_READABLE 10
#define CLARITY_IF_FAST 16
#define CLARITY_NEUTRAL 24
#define CLARITY_PROMISING 32
#define CLARITY_SURE 64
#define CLARITY_SURE_IN_FLUTTER 160
#define USUAL_CLARITY_CAP 48
#define USUAL_CLARITY_FIRST 8
#define USUAL_CLARITY_OF_NOISE 13

#define CHANGE_STEADY 28
#define CHANGE_NEUTRAL 32
#define CHANGE_ALIKE 64

#define SCORE_MAX 48
#define SCORE_STEADY 14
#define SCORE_STEP (-8)
#define EVIDENCE_PRESENT 28
#define EVIDENCE_MAX 160

#define FASTEST_SURE_SAMPLES 46
#define FAST_SAMPLES 60
#define UNHURRIED_SAMPLES 75
#define LOST_SAMPLES 600
#define ABSENT_SAMPLES 750
#define FORGOTTEN_SAMPLES 1500

/* Clarity alone earns little, so that a row of unlike spikes never passes for a heart. */
static int score_beat(const bf_outline *outline, bool is_steady)
{
    int most = SCORE_MAX >> (outline->change >= CHANGE_ALIKE);
    int score = (int)bf_min(outline->clarity - CLARITY_NEUTRAL, most);
    score += ((CHANGE_NEUTRAL - outline->change) >> 1) + (is_steady ? SCORE_STEADY : 0);
    return outline->is_step && score > SCORE_STEP ? SCORE_STEP : score;
}

static void weigh(bf_presence *presence, int score, int rr, bool may_appear)
{
    if (!rr || rr == BF_RR_MAX_SAMPLES) {
        presence->evidence = 0;
        presence->is_present = false;
    }
    int evidence = (int)bf_min(bf_max(presence->evidence + score, 0), EVIDENCE_MAX);
    presence->evidence = (uint8_t)evidence;
    presence->is_present =
        presence->is_present ? evidence > 0 : may_appear && evidence >= EVIDENCE_PRESENT;
}

/* Fast broad waves keep time too, so the faster the beats, the clearer they must be. */
BF_RARE bool is_ordinary(int clarity, int rr, bool keeps_time, bool is_wave)
{
    if (keeps_time && rr >= FAST_SAMPLES) {
        return clarity >= CLARITY_READABLE;
    }
    if (keeps_time) {
        return !is_wave && rr >= FASTEST_SURE_SAMPLES && clarity >= CLARITY_IF_FAST;
    }
    return !is_wave && rr >= UNHURRIED_SAMPLES && clarity > CLARITY_PROMISING;
}

void bf_presence_init(bf_presence *presence)
{
    presence->usual_clarity_q4 = USUAL_CLARITY_FIRST << 4;
    presence->last_seen -= FORGOTTEN_SAMPLES + 1;
}

void bf_presence_judge(bf_presence *presence, const bf_outline *outline, const bf_detection *found,
                       uint32_t sample, bool is_cut, bf_standing *standing)
{
    int rr = (int)found->rr_samples;
    int clarity = outline->clarity;
    uint32_t unseen = sample - presence->last_seen;
    bool was_absent = unseen > ABSENT_SAMPLES;
    bool is_steady = outline->change < CHANGE_STEADY && !found->has_rival &&
                     10 * bf_abs(rr - (int)presence->last_rr_samples) < rr;
    bool is_second = is_steady || (presence->last_was_promising && !found->retracts);
    int score = score_beat(outline, is_steady);
    weigh(presence, score, rr, is_second || !was_absent);
    presence->last_rr_samples = found->rr_samples;
    presence->last_was_promising = clarity > CLARITY_PROMISING;
    presence->usual_clarity_q4 =
        bf_follow(presence->usual_clarity_q4, bf_min(clarity, USUAL_CLARITY_CAP) << 4, 2);

    bool is_present = presence->is_present;
    bool is_wave = found->quality == BF_QUALITY_FLUTTER;
    standing->is_sure = clarity >= (is_wave ? CLARITY_SURE_IN_FLUTTER : CLARITY_SURE) ||
                        (is_present && is_ordinary(clarity, rr, is_steady && score > 0, is_wave));
    bool is_flutter = is_wave && !standing->is_sure;
    bool is_readable = !is_cut && sample - presence->watched_since >= BF_QRS_REACH_SAMPLES &&
                       !outline->is_adrift &&
                       (is_present ? clarity >= CLARITY_READABLE : clarity > CLARITY_PROMISING);
    standing->quality = is_wave ? BF_QUALITY_CLEAR : found->quality;
    if (is_flutter || !is_readable) {
        standing->quality = is_flutter ? BF_QUALITY_FLUTTER : BF_QUALITY_UNREADABLE;
    }
    standing->is_phantom = was_absent && !presence->evidence && !is_wave &&
                           presence->usual_clarity_q4 < USUAL_CLARITY_OF_NOISE << 4;
    standing->ends_absence = was_absent && is_present;
    standing->is_unconfirmed = !is_present && !is_flutter;
    standing->starts_afresh = standing->is_unconfirmed && unseen > FORGOTTEN_SAMPLES;
    unsigned phantoms = (unsigned)presence->phantoms >> found->retracts;
    standing->has_interval = !standing->starts_afresh && !(phantoms & 1);
    presence->phantoms = (uint8_t)(phantoms << 1 | standing->is_phantom);
    if (!standing->is_unconfirmed) {
        presence->last_seen = presence->watched_since = sample;
    }
}

bool bf_presence_is_lost(const bf_presence *presence, uint32_t next_sample)
{
    return next_sample - presence->watched_since > LOST_SAMPLES;
}
