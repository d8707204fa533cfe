#include "bf_event_waveform.h"

#define STRIDE_SAMPLES 3
#define NEWEST_AGE_SAMPLES 4
#define POINTS 50         /* one second */
#define EARLIER_POINTS 32 /* to settle the level's filter, and to look half a period back */
#define ALL_POINTS (EARLIER_POINTS + POINTS)
#define LEAK_SHIFT 3 /* the level is the signal above about 1 Hz */
#define SHORTEST_HALF_PERIOD 2
#define LONGEST_HALF_PERIOD 25
#define PI_Q3 25

#define CLARITY_CAP 255
#define CHANGE_FIRST 80
#define INTERVAL_FIRST_SAMPLES 150
#define JITTER_CAP 128

static uint8_t share(int32_t part, int32_t whole)
{
    return (uint8_t)bf_min(bf_ratio_q8(part, whole), UINT8_MAX);
}

/* Fills `points` with slopes, the oldest first. */
BF_RARE void measure_slopes(const bf_history *history, int16_t *points, bf_event_second *second)
{
    int index = history->newest - NEWEST_AGE_SAMPLES - STRIDE_SAMPLES * (ALL_POINTS - 1);
    for (int16_t *point = points; point < points + ALL_POINTS; index += STRIDE_SAMPLES) {
        *point++ = bf_narrow(bf_history_slope(history, index));
    }
    int32_t curvature = 0;
    for (int i = 0; i < POINTS; i++) {
        index -= STRIDE_SAMPLES;
        curvature += bf_history_curvature(history, index);
    }
    int32_t size = 0;
    int32_t highest = 0;
    int32_t lowest = 0;
    for (int i = EARLIER_POINTS; i < ALL_POINTS; i++) {
        int32_t slope = points[i];
        size += bf_abs(slope);
        highest = slope > highest ? slope : highest;
        lowest = slope < lowest ? slope : lowest;
    }
    int32_t steepest = bf_max(highest, -lowest);
    second->size = size;
    second->steepest = (uint16_t)steepest;
    second->measures[BF_EVENT_FILL] = share(size, POINTS * steepest);
    second->measures[BF_EVENT_CURVATURE] = share(curvature, size);
    second->measures[BF_EVENT_SKEW] = share(bf_abs(highest + lowest), steepest);
}

BF_RARE void measure_course(const int16_t *points, bf_event_second *second)
{
    int32_t bend = 0;
    uint8_t calm = 0;
    uint8_t turns = 0;
    for (int i = EARLIER_POINTS; i < ALL_POINTS; i++) {
        int32_t slope = points[i];
        int32_t before = points[i - 1];
        bend += bf_abs(slope - before);
        calm = (uint8_t)(calm + (4 * bf_abs(slope) < second->steepest));
        turns = (uint8_t)(turns + ((slope ^ before) < 0));
    }
    second->measures[BF_EVENT_CALM] = calm;
    second->measures[BF_EVENT_TURNS] = turns;
    second->measures[BF_EVENT_BEND] = share(bend, 2 * second->size);
}

/* Turns the slopes into levels. A sine cancels when it is added to itself half a period later, and
 * its size over its slope tells that period (Kuo and Dillman, 1978). */
BF_RARE void measure_levels(int16_t *points, bf_event_second *second)
{
    int32_t level = 0;
    int32_t size = 0;
    int32_t highest = 0;
    for (int i = 0; i < ALL_POINTS; i++) {
        level += points[i] - (level >> LEAK_SHIFT);
        points[i] = (int16_t)(level >> LEAK_SHIFT); /* a mean of slopes, so it fits */
        if (i >= EARLIER_POINTS) {
            int32_t height = bf_abs(points[i]);
            size += height;
            highest = height > highest ? height : highest;
        }
    }
    uint8_t half_period = share(size, second->size);
    int lag = (int)bf_min(bf_max((half_period * PI_Q3 + 128) >> 8, SHORTEST_HALF_PERIOD),
                          LONGEST_HALF_PERIOD);
    int32_t left = 0;
    for (int i = EARLIER_POINTS; i < ALL_POINTS; i++) {
        left += bf_abs((int32_t)points[i] + points[i - lag]);
    }
    second->measures[BF_EVENT_HALF_PERIOD] = half_period;
    second->measures[BF_EVENT_LEVEL_FILL] = share(size, POINTS * highest);
    second->measures[BF_EVENT_LEAK] = share(left, 2 * size);
}

static void measure_second(bf_event_waveform *waveform, const bf_history *history,
                           bf_event_second *second)
{
    int16_t points[ALL_POINTS];
    measure_slopes(history, points, second);
    measure_course(points, second);
    measure_levels(points, second);
    second->measures[BF_EVENT_DETECTIONS] = waveform->detections;
    second->measures[BF_EVENT_SURE_BEATS] = waveform->sure_beats;
    second->measures[BF_EVENT_WAVES] = waveform->waves;
    waveform->detections = waveform->sure_beats = waveform->waves = 0;
}

void bf_event_waveform_forget(bf_event_waveform *waveform)
{
    bf_clear(waveform, sizeof *waveform);
    waveform->change_q4 = CHANGE_FIRST << 4;
    waveform->interval_q4 = INTERVAL_FIRST_SAMPLES << 4;
    waveform->jitter_q4 = JITTER_CAP << 4;
}

void bf_event_waveform_note(bf_event_waveform *waveform, const bf_detection *found,
                            const bf_outline *outline, const bf_standing *standing)
{
    int32_t rr = found->rr_samples;
    int32_t jitter = bf_min(share(bf_abs(rr - waveform->last_rr_samples), rr), JITTER_CAP);
    waveform->detections = (uint8_t)(waveform->detections + !found->retracts);
    waveform->sure_beats = (uint8_t)(waveform->sure_beats + standing->is_sure);
    waveform->waves = (uint8_t)(waveform->waves + (standing->quality == BF_QUALITY_FLUTTER));
    waveform->clarity_q4 =
        bf_follow(waveform->clarity_q4, bf_min(outline->clarity, CLARITY_CAP) << 4, 2);
    waveform->change_q4 = bf_follow(waveform->change_q4, outline->change << 4, 2);
    if (rr) {
        waveform->interval_q4 = bf_follow(waveform->interval_q4, rr << 4, 2);
        waveform->jitter_q4 = bf_follow(waveform->jitter_q4, jitter << 4, 2);
        waveform->last_rr_samples = found->rr_samples;
    }
}

void bf_event_waveform_look(bf_event_waveform *waveform, const bf_history *history,
                            int16_t *features)
{
    bf_event_second *seconds = waveform->seconds;
    waveform->newest = (uint8_t)((waveform->newest + 1U) % BF_EVENT_SECONDS);
    bf_event_second *newest = seconds + waveform->newest;
    measure_second(waveform, history, newest);
    if (waveform->seconds_seen < BF_EVENT_SECONDS) {
        waveform->seconds_seen++;
    }

    int32_t size = 0;
    int32_t least = seconds->size;
    int32_t most = 0;
    int32_t steepest = 0;
    for (int i = 0; i < BF_EVENT_MEASURE_COUNT; i++) {
        features[i] = (int16_t)(seconds[0].measures[i] + seconds[1].measures[i] +
                                seconds[2].measures[i] + seconds[3].measures[i]);
    }
    for (const bf_event_second *second = seconds; second < seconds + BF_EVENT_SECONDS; second++) {
        size += second->size;
        least = bf_min(least, second->size);
        most = bf_max(most, second->size);
        steepest = bf_max(steepest, second->steepest);
    }
    features[BF_EVENT_LATEST_CALM] = newest->measures[BF_EVENT_CALM];
    features[BF_EVENT_STEADINESS] = share(least, most);
    features[BF_EVENT_WHOLE_FILL] = share(size, BF_EVENT_SECONDS * POINTS * steepest);
    features[BF_EVENT_CLARITY] = (int16_t)(waveform->clarity_q4 >> 4);
    features[BF_EVENT_CHANGE] = (int16_t)(waveform->change_q4 >> 4);
    features[BF_EVENT_INTERVAL] = (int16_t)(waveform->interval_q4 >> 4);
    features[BF_EVENT_JITTER] = (int16_t)(waveform->jitter_q4 >> 4);
}
