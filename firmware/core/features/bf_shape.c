#include "bf_shape.h"

#include "bf_features.h"

#ifdef BF_USES_SHAPE

void bf_shape_read_slopes(const bf_history *history, int first_index, int count, int step,
                          int32_t gain, int16_t *slopes)
{
    const int16_t *end = slopes + count;
    const uint16_t *x = bf_history_slope_span(history, first_index);
    do {
        *slopes = bf_narrow(gain * bf_slope(x));
        x = bf_history_later(history, x, step);
        slopes += step;
    } while (slopes < end);
}

int32_t bf_shape_size(const int16_t *mean, int points)
{
    int32_t size = 0;
    do {
        size += bf_abs(mean[--points]);
    } while (points);
    return size;
}

int32_t bf_shape_difference(const int16_t *slopes, const int16_t *mean, int points, int32_t enough)
{
    int32_t difference = 0;
    int i = 0;
    do {
        difference += bf_abs((int32_t)slopes[2 * i] - mean[i]);
    } while (difference < enough && ++i != points);
    return difference;
}

int16_t bf_shape_distance_q8(const int16_t *slopes, const int16_t *mean, int points)
{
    int32_t difference = 0;
    int32_t sizes = 0;
    do {
        points--;
        int32_t slope = slopes[2 * points];
        int32_t apart = bf_abs(slope - mean[points]);
        difference += apart;
        sizes += bf_max(apart, bf_abs(slope + mean[points])); /* |slope| + |mean|, in fewer steps */
    } while (points);
    return bf_ratio_q8(difference, sizes);
}

void bf_shape_blend(const int16_t *slopes, int16_t *mean, int points, int shift)
{
    int32_t half = 1 << shift >> 1;
    do {
        *mean = (int16_t)(*mean + (((int32_t)*slopes - *mean + half) >> shift));
        mean++;
        slopes += 2;
    } while (--points);
}

#endif
