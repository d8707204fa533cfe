#include "bf_event_quiet.h"

#define FIRST_SLOPE 160 /* a beat of about 0.2 mV */
#define QRS_REACH_SAMPLES 6
#define T_WAVE_SAMPLES 75
#define NEWEST_AGE_SAMPLES 4
#define OLDEST_AGE_SAMPLES 156
#define ROUGHNESS_CAP 16383

/* Parts of the usual slope. */
#define SMALL_BEAT_PART 4
#define LOUD_PART 2
#define RESTLESS_PART 8

static int32_t roughness(const bf_history *history)
{
    const uint16_t *x = bf_history_span(history, history->newest - (BF_HISTORY_SPAN - 1));
    int32_t total = 0;
    for (int i = 1; i < BF_HISTORY_SPAN; i++) {
        total += bf_abs((int32_t)x[i] - x[i - 1]);
    }
    return bf_min(total, ROUGHNESS_CAP);
}

BF_RARE int32_t steepness(const bf_history *history, int age)
{
    return bf_abs(bf_history_slope(history, history->newest - age));
}

static void move_on(bf_event_quiet *quiet, uint32_t sample)
{
    if (sample - quiet->since <= INT32_MAX) {
        quiet->since = sample;
    }
}

void bf_event_quiet_init(bf_event_quiet *quiet)
{
    quiet->usual_slope = FIRST_SLOPE;
}

bool bf_event_quiet_note(bf_event_quiet *quiet, const bf_history *history, uint8_t r_age,
                         uint32_t sample)
{
    int32_t usual = quiet->usual_slope;
    int32_t slope = 0;
    for (int offset = -QRS_REACH_SAMPLES; offset <= QRS_REACH_SAMPLES; offset += 2) {
        slope = bf_max(slope, steepness(history, r_age + offset));
    }
    /* P waves that go on alone must not soon pass for beats, yet a lead may really have shrunk. */
    bool is_small = SMALL_BEAT_PART * slope < usual;
    slope = bf_min(bf_min(slope, 2 * usual + FIRST_SLOPE), INT16_MAX);
    quiet->usual_slope = bf_follow(quiet->usual_slope, slope, is_small ? 5 : 3);
    if (!is_small) {
        quiet->usual_roughness = bf_follow(quiet->usual_roughness, roughness(history), 2);
        move_on(quiet, sample);
    }
    return !is_small;
}

void bf_event_quiet_listen(bf_event_quiet *quiet, const bf_history *history, uint32_t now)
{
    uint32_t waited = now - quiet->since;
    if (waited < T_WAVE_SAMPLES + NEWEST_AGE_SAMPLES) {
        return;
    }
    waited -= T_WAVE_SAMPLES;
    int oldest = waited < OLDEST_AGE_SAMPLES ? (int)waited : OLDEST_AGE_SAMPLES;
    int32_t usual = quiet->usual_slope;
    int32_t total = 0;
    for (int age = NEWEST_AGE_SAMPLES; age <= oldest; age += 2) {
        int32_t slope = steepness(history, age);
        if (LOUD_PART * slope > usual) {
            quiet->since = now - (uint32_t)age;
            return;
        }
        total += slope;
    }
    bool is_restless = RESTLESS_PART * total > OLDEST_AGE_SAMPLES / 2 * usual;
    if (is_restless || roughness(history) > 2 * (int32_t)quiet->usual_roughness + usual) {
        quiet->since = now;
    }
}
