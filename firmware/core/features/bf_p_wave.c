#include "bf_features.h"
#include "bf_shape.h"

#ifdef BF_USES_P_WAVE

#define FIRST_OFFSET (-40)
#define SPAN (2 * BF_P_WAVE_POINTS - 1)
#define GAIN 8
#define FIRST_DISTANCE_Q8 77
#define NOT_EARLY_Q8 230
#define MEMORY_SHIFT 4

void bf_p_wave_init(bf_p_wave *wave)
{
    wave->distance_q8 = FIRST_DISTANCE_Q8;
    wave->usual_distance_q12 = FIRST_DISTANCE_Q8 << 4;
}

void bf_p_wave_update(bf_p_wave *wave, const bf_history *history, uint8_t r_index,
                      const bf_timing *timing)
{
    int16_t slopes[SPAN + 1]; /* a loop's pointer ends a whole step beyond the last */
    bf_shape_read_slopes(history, r_index + FIRST_OFFSET, SPAN, 2, GAIN, slopes);
    if (wave->seen) {
        wave->distance_q8 = (uint16_t)bf_shape_distance_q8(slopes, wave->mean, BF_P_WAVE_POINTS);
    }
    /* An early beat's P wave rides on the T wave before it. */
    if (timing->over_sinus_q8 > NOT_EARLY_Q8) {
        bf_shape_blend(slopes, wave->mean, BF_P_WAVE_POINTS, wave->seen);
        if (wave->seen < MEMORY_SHIFT) {
            wave->seen++;
        }
        wave->usual_distance_q12 =
            bf_follow(wave->usual_distance_q12, (int32_t)wave->distance_q8 << 4, wave->seen);
    }
}

int16_t bf_p_wave_distance(const bf_state *state)
{
    return (int16_t)state->p_wave.distance_q8;
}

/* At most 4096 * 256 * 256 >> 14. */
int16_t bf_rhythm_disorder(const bf_state *state)
{
    int32_t usual_q8 = state->p_wave.usual_distance_q12 >> 4;
    return (int16_t)(state->timing.jitter_q12 * usual_q8 * usual_q8 >> 14);
}

#endif
