#include "bf_presence.h"

/* The signal between beats is looked at from this far before and after the R peak. */
#define QRS_REACH_SAMPLES 14
#define BEFORE_SAMPLES 46
#define AFTER_SAMPLES 34
#define DRIFT_STRIDE_SAMPLES 16

#define CLARITY_MAX 1023
#define CLARITY_READABLE 10
#define CLARITY_NEUTRAL 24
#define CLARITY_PROMISING 32
#define CLARITY_SURE 64
#define CLARITY_SURE_IN_FLUTTER 160
#define USUAL_CLARITY_CAP 48
#define USUAL_CLARITY_FIRST 8
#define USUAL_CLARITY_OF_NOISE 13

/* The difference from the nearest recent shape, in 128ths of the beat's own size. */
#define CHANGE_STEADY 28
#define CHANGE_NEUTRAL 32
#define CHANGE_ALIKE 64
#define CHANGE_MAX 80

#define SCORE_MAX 48
#define SCORE_STEADY 14
#define SCORE_STEP (-8)
#define EVIDENCE_PRESENT 28
#define EVIDENCE_MAX 160

#define FASTEST_SURE_SAMPLES 46
#define FASTEST_SURE_IN_FLUTTER_SAMPLES 60
#define UNHURRIED_SAMPLES 75
#define LOST_SAMPLES 600
#define ABSENT_SAMPLES 750
#define FORGOTTEN_SAMPLES 1500

/* The peak's height over the mean curvature around it, short of the neighbouring beats. */
static int16_t measure_clarity(const bf_history *history, int r_index, const bf_detection *found)
{
    int reach = found->rr_samples ? (int)found->rr_samples - QRS_REACH_SAMPLES : BEFORE_SAMPLES;
    reach = (int)bf_min(bf_max(reach, QRS_REACH_SAMPLES + 2), BEFORE_SAMPLES);
    int32_t total = 0;
    int count = 0;
    for (int offset = QRS_REACH_SAMPLES; offset <= reach; offset += 2) {
        total += bf_history_curvature(history, r_index - offset);
        count++;
        if (offset <= AFTER_SAMPLES) {
            total += bf_history_curvature(history, r_index + offset);
            count++;
        }
    }
    uint32_t clarity = (uint32_t)found->height * (uint8_t)count / (uint32_t)(2 * (total + count));
    return (int16_t)bf_min((int32_t)clarity, CLARITY_MAX);
}

/* Whether the baseline runs one way on both sides, at a third of the beat's own mean slope. */
static bool is_adrift(const bf_history *history, int r_index, int32_t size, bool rises)
{
    for (int offset = -BEFORE_SAMPLES; offset <= AFTER_SAMPLES; offset += DRIFT_STRIDE_SAMPLES) {
        int32_t slope = bf_history_slope(history, r_index + offset);
        if (3 * BF_PRESENCE_POINTS * (rises ? slope : -slope) <= size &&
            bf_abs(offset) >= QRS_REACH_SAMPLES) {
            return false;
        }
    }
    return true;
}

typedef struct {
    int change;
    bool is_step;
    bool is_adrift;
} shape_measures;

/* Compare the beat's slopes with those of the last few, and keep them in place of the oldest. */
static void measure_shape(bf_presence *presence, const bf_history *history, int r_index,
                          shape_measures *measures)
{
    int16_t shape[BF_PRESENCE_POINTS];
    int32_t size = 0;
    int32_t rise = 0;
    for (int i = 0; i < BF_PRESENCE_POINTS; i++) {
        shape[i] = bf_narrow(bf_history_slope(history, r_index - BF_PRESENCE_POINTS + 2 * i));
        size += bf_abs(shape[i]);
        rise += shape[i];
    }
    measures->is_step = 8 * bf_abs(rise) > 5 * size;
    measures->is_adrift = is_adrift(history, r_index, size, rise > 0);
    int32_t least = size + 1; /* anything above is capped */
    for (int k = 0; k < BF_PRESENCE_SHAPES; k++) {
        const int16_t *other = presence->shapes[k];
        int32_t difference = 0;
        for (int i = 0; i < BF_PRESENCE_POINTS && difference < least; i++) {
            difference += bf_abs((int32_t)shape[i] - other[i]);
        }
        least = bf_min(least, difference);
    }
    for (int i = 0; i < BF_PRESENCE_POINTS; i++) {
        presence->shapes[presence->next_shape][i] = shape[i];
    }
    presence->next_shape = (uint8_t)((presence->next_shape + 1u) % BF_PRESENCE_SHAPES);
    measures->change = (int)bf_min(bf_ratio_q8(least, size + 1) >> 1, CHANGE_MAX);
}

/* Clarity alone earns little, so that a row of unlike spikes never passes for a heart. */
static int score_beat(int clarity, int change, bool is_steady, bool is_step)
{
    int score = (int)bf_min(clarity - CLARITY_NEUTRAL, SCORE_MAX >> (change >= CHANGE_ALIKE));
    score += ((CHANGE_NEUTRAL - change) >> 1) + (is_steady ? SCORE_STEADY : 0);
    return is_step && score > SCORE_STEP ? SCORE_STEP : score;
}

static void weigh(bf_presence *presence, int score, uint16_t rr_samples)
{
    if (!rr_samples || rr_samples == BF_RR_MAX_SAMPLES) {
        presence->evidence = 0;
        presence->is_present = false;
    }
    presence->evidence = (uint8_t)bf_min(bf_max(presence->evidence + score, 0), EVIDENCE_MAX);
    presence->is_present = presence->evidence >= (presence->is_present ? 1 : EVIDENCE_PRESENT);
}

void bf_presence_init(bf_presence *presence)
{
    presence->usual_clarity_q4 = USUAL_CLARITY_FIRST << 4;
    presence->last_seen -= FORGOTTEN_SAMPLES + 1;
}

void bf_presence_judge(bf_presence *presence, const bf_history *history, const bf_detection *found,
                       uint32_t sample, bool is_cut, bf_standing *standing)
{
    int r_index = history->newest - found->r_age;
    int rr = found->rr_samples;
    int clarity = standing->clarity = measure_clarity(history, r_index, found);
    shape_measures shape;
    measure_shape(presence, history, r_index, &shape);
    bool is_steady = shape.change < CHANGE_STEADY && !found->has_rival &&
                     10 * bf_abs(rr - (int)presence->last_rr_samples) < rr;
    int score = score_beat(clarity, shape.change, is_steady, shape.is_step);
    weigh(presence, score, found->rr_samples);
    presence->last_rr_samples = found->rr_samples;
    presence->usual_clarity_q4 =
        bf_follow(presence->usual_clarity_q4, bf_min(clarity, USUAL_CLARITY_CAP) << 4, 2);

    bool is_present = presence->is_present;
    bool is_wave = found->quality == BF_QUALITY_FLUTTER;
    bool is_promising = clarity > CLARITY_PROMISING;
    int fastest = is_wave ? FASTEST_SURE_IN_FLUTTER_SAMPLES : FASTEST_SURE_SAMPLES;
    standing->is_sure = clarity >= (is_wave ? CLARITY_SURE_IN_FLUTTER : CLARITY_SURE) ||
                        (is_present && is_steady && score > 0 && rr >= fastest) ||
                        (is_present && is_promising && !is_wave && rr >= UNHURRIED_SAMPLES);
    bool is_flutter = is_wave && !standing->is_sure;
    bool is_whole = !is_cut && sample - presence->watched_since >= QRS_REACH_SAMPLES;
    bool is_readable = is_whole && !shape.is_adrift &&
                       (is_present ? is_steady || clarity >= CLARITY_READABLE : is_promising);
    standing->quality = is_wave ? BF_QUALITY_CLEAR : found->quality;
    if (is_flutter || !is_readable) {
        standing->quality = is_flutter ? BF_QUALITY_FLUTTER : BF_QUALITY_UNREADABLE;
    }
    standing->is_unconfirmed = !is_present && !is_flutter;

    uint32_t unseen = sample - presence->last_seen;
    bool confirms = is_present && presence->last_was_promising && !found->retracts;
    standing->is_phantom = unseen > ABSENT_SAMPLES && !presence->evidence && !is_wave &&
                           presence->usual_clarity_q4 < USUAL_CLARITY_OF_NOISE << 4;
    standing->ends_absence = unseen > ABSENT_SAMPLES && confirms;
    standing->starts_afresh = unseen > FORGOTTEN_SAMPLES && !confirms && !is_flutter;
    presence->last_was_promising = is_promising;
    if (is_present || is_flutter) {
        presence->last_seen = presence->watched_since = sample;
    }
}

bool bf_presence_is_lost(const bf_presence *presence, uint32_t next_sample)
{
    return next_sample - presence->watched_since > LOST_SAMPLES;
}
