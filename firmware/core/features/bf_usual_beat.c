#include "bf_features.h"
#include "bf_shape.h"

#ifdef BF_USES_USUAL_BEAT

/* A point is the slope at every other sample. These are the first points of the beat's parts. */
#define QRS_POINT 1
#define LATE_POINT 8
#define ST_POINT 12
#define QRS_END_POINT 17
#define QRS_POINTS (QRS_END_POINT - QRS_POINT)

#define SHIFTS 5
#define UNSHIFTED (SHIFTS / 2)
#define FIRST_OFFSET (-16)
#define SPAN (2 * BF_USUAL_BEAT_POINTS - 1 + SHIFTS - 1)
#define NOISE_FIRST_OFFSET (-40)
#define NOISE_SAMPLES 26

#define USUAL_NOVELTY_Q8 12
#define NOT_EARLY_Q8 225
#define ANOTHER_SHAPE_Q8 77
#define MEAN_MEMORY_BEATS 12
#define SPREAD_MEMORY_BEATS 16
#define DEVIATION_MAX_Q8 16383

/* A beat, laid over the usual one. */
typedef struct {
    const int16_t *shape; /* point i is shape[2 * i] */
    int32_t difference;   /* these three are summed over the QRS complex */
    int32_t size;
    int32_t usual_size;
} overlay;

static int32_t qrs_size(const int16_t *shape)
{
    int32_t size = 0;
    for (int i = QRS_POINT; i < QRS_END_POINT; i++) {
        size += bf_abs(shape[2 * i]);
    }
    return size;
}

static void start(bf_usual_beat *usual, const int16_t *shape)
{
    int32_t spread_q4 = (qrs_size(shape) >> 3) + 16;
    for (int i = 0; i < BF_USUAL_BEAT_POINTS; i++) {
        usual->mean_q4[i] = (int32_t)16 * shape[2 * i];
        usual->spread_q4[i] = spread_q4;
    }
    usual->seen = 1;
}

static void align(const bf_usual_beat *usual, const int16_t *slopes, overlay *best)
{
    int16_t qrs[QRS_POINTS];
    best->usual_size = 0;
    for (int i = 0; i < QRS_POINTS; i++) {
        qrs[i] = (int16_t)(usual->mean_q4[QRS_POINT + i] >> 4);
        best->usual_size += bf_abs(qrs[i]);
    }
    best->shape = slopes + UNSHIFTED;
    best->difference = bf_shape_difference(best->shape + 2 * QRS_POINT, qrs, QRS_POINTS, INT32_MAX);
    for (const int16_t *shape = slopes; shape < slopes + SHIFTS; shape++) {
        if (shape != slopes + UNSHIFTED) {
            int32_t difference =
                bf_shape_difference(shape + 2 * QRS_POINT, qrs, QRS_POINTS, best->difference);
            if (difference < best->difference) {
                best->difference = difference;
                best->shape = shape;
            }
        }
    }
    best->size = qrs_size(best->shape);
}

static void measure_qrs(bf_usual_beat *usual, const overlay *beat)
{
    int32_t least_spread_q4 = (beat->usual_size >> 5) + 1;
    int32_t deviations = 0, late_deviations = 0, forms = 0;
    for (int i = QRS_POINT; i < QRS_END_POINT; i++) {
        int32_t slope = beat->shape[2 * i];
        int32_t error_q4 = bf_abs(16 * slope - usual->mean_q4[i]);
        int32_t deviation =
            bf_min(bf_ratio_q8(error_q4, usual->spread_q4[i] + least_spread_q4), DEVIATION_MAX_Q8);
        deviations += deviation;
        late_deviations += i >= LATE_POINT ? deviation : 0;
        forms += bf_abs(bf_ratio_q8(4 * slope, beat->size) -
                        bf_ratio_q8(4 * (usual->mean_q4[i] >> 4), beat->usual_size));
    }
    usual->latest.deviation = (int16_t)(deviations >> 8);
    usual->latest.late_deviation = (int16_t)(late_deviations >> 7);
    usual->latest.form_distance = (int16_t)(forms >> 3);
}

/* A ventricular beat's T wave sets off against the way that its QRS complex went. */
static int16_t discordance(const bf_usual_beat *usual, const overlay *beat)
{
    int32_t level = 0, area = 0, rise = 0;
    for (int i = 0; i < BF_USUAL_BEAT_POINTS; i++) {
        int32_t excess = beat->shape[2 * i] - (usual->mean_q4[i] >> 4);
        if (i < ST_POINT) {
            level += excess;
            area += level;
        } else {
            rise += excess;
        }
    }
    return bf_ratio_q8(area > 0 ? -rise : rise, beat->usual_size);
}

static int32_t roughness(const bf_history *history, uint8_t r_index)
{
    int32_t sum = 0;
    for (int i = 0; i < NOISE_SAMPLES; i++) {
        sum += bf_history_curvature(history, r_index + NOISE_FIRST_OFFSET + i);
    }
    return sum;
}

/* Plain means at first, and running ones later. One wild point moves the spread little. */
static void learn(bf_usual_beat *usual, const overlay *beat)
{
    if (usual->seen < SPREAD_MEMORY_BEATS) {
        usual->seen++;
    }
    int32_t spread_step_q8 = bf_ratio_q8(1, usual->seen);
    int32_t mean_step_q8 = bf_ratio_q8(1, bf_min(usual->seen, MEAN_MEMORY_BEATS));
    for (int i = 0; i < BF_USUAL_BEAT_POINTS; i++) {
        int32_t excess_q4 = (int32_t)16 * beat->shape[2 * i] - usual->mean_q4[i];
        int32_t spread_q4 = usual->spread_q4[i];
        int32_t bounded_q4 = bf_min(bf_abs(excess_q4), 4 * spread_q4 + (beat->usual_size >> 3));
        usual->spread_q4[i] += ((bounded_q4 - spread_q4) * spread_step_q8 + 128) >> 8;
        usual->mean_q4[i] += (excess_q4 * mean_step_q8 + 128) >> 8;
    }
}

void bf_usual_beat_update(bf_usual_beat *usual, const bf_history *history, uint8_t r_index,
                          const bf_first_look *look)
{
    int16_t slopes[SPAN];
    bf_shape_read_slopes(history, r_index + FIRST_OFFSET, SPAN, 1, 1, slopes);
    if (!usual->seen) {
        start(usual, slopes + UNSHIFTED);
    }
    overlay beat;
    align(usual, slopes, &beat);
    measure_qrs(usual, &beat);
    usual->latest.discordance = discordance(usual, &beat);
    usual->latest.noise = bf_ratio_q8(roughness(history, r_index), beat.usual_size);
    usual->latest.previous_novelty = usual->latest.novelty;
    usual->latest.novelty = look->novelty_q8;

    if (!look->teaches || !(look->is_of_main_shape || look->novelty_q8 < USUAL_NOVELTY_Q8)) {
        return;
    }
    if (bf_ratio_q8(beat.difference, beat.size + beat.usual_size) > ANOTHER_SHAPE_Q8) {
        start(usual, beat.shape); /* another family has become the main one */
    } else if (look->over_expected_q8 > NOT_EARLY_Q8 || usual->seen < 3) {
        learn(usual, &beat);
    }
}

int16_t bf_qrs_deviation(const bf_state *state)
{
    return state->usual_beat.latest.deviation;
}

int16_t bf_late_qrs_deviation(const bf_state *state)
{
    return state->usual_beat.latest.late_deviation;
}

int16_t bf_st_discordance(const bf_state *state)
{
    return state->usual_beat.latest.discordance;
}

int16_t bf_noise_before(const bf_state *state)
{
    return state->usual_beat.latest.noise;
}

int16_t bf_previous_novelty(const bf_state *state)
{
    return state->usual_beat.latest.previous_novelty;
}

#endif
