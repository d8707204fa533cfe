/* Skewness and kurtosis of 13 samples; 0 if they are flat. */
#include "bf_features.h"
#include "bf_square_root.h"

#ifdef BF_USES_MOMENTS

#define REACH 6
#define LENGTH (2 * REACH + 1)
#define FULL_SCALE 1024
#define SQUARE_DIVISOR 64

typedef struct {
    int32_t second; /* below 2^18 */
    int32_t third;  /* below 2^28 */
    uint32_t fourth;
} power_sums;

/* Of the deviations, scaled so that their second, third and fourth powers fit 32 bits. */
static power_sums sum_powers(const bf_state *state, int8_t centre)
{
    int32_t deviations[LENGTH]; /* times LENGTH, and so below 2^20 */
    int32_t total = 0;
    int32_t largest = 1;
    power_sums sums = {0, 0, 0};

    for (int i = 0; i < LENGTH; i++) {
        deviations[i] = bf_window_at(state, centre - REACH + i);
        total += deviations[i];
    }
    for (int i = 0; i < LENGTH; i++) {
        deviations[i] = LENGTH * deviations[i] - total;
        largest = bf_max(largest, bf_abs(deviations[i]));
    }
    for (int i = 0; i < LENGTH; i++) {
        const int32_t scaled = FULL_SCALE * deviations[i] / largest;
        const int32_t square = scaled * scaled / SQUARE_DIVISOR;
        sums.second += square;
        sums.third += square * scaled;
        sums.fourth += (uint32_t)(square * square);
    }
    sums.second = bf_max(sums.second, 1);
    return sums;
}

int16_t bf_moments_skewness(const bf_state *state, int8_t centre)
{
    const power_sums sums = sum_powers(state, centre);
    const uint16_t deviation = bf_floor_root((uint32_t)(SQUARE_DIVISOR * sums.second / LENGTH));

    return bf_ratio_q8(sums.third / sums.second, deviation);
}

int16_t bf_moments_kurtosis(const bf_state *state, int8_t centre)
{
    const power_sums sums = sum_powers(state, centre);

    return bf_ratio_q8(LENGTH * (int32_t)(sums.fourth / (uint32_t)sums.second), sums.second);
}

#endif
