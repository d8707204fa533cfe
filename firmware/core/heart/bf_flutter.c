#include "bf_flutter.h"

#define PATIENCE_PEAKS 5
#define STRIDE_SAMPLES 3
#define POINTS (2 * BF_FLUTTER_LAGS)
#define FIRST_AGE_SAMPLES 4
#define MIN_SIZE 1200      /* a wave of about 0.1 mV */
#define SIZE_OVER_FLOOR 12 /* what the filters leave of hum is smaller */
#define UNRELATED 4096     /* the points' summed size, once they are scaled */
#define MEMORY_SHIFT 3
#define SHORTEST_LAG 7
#define FAST_LAG 16

/* Limits on a difference, in 64ths of the mean difference. */
#define REPEATS_Q6 44
#define STILL_REPEATS_Q6 52
#define SMOOTH_Q6 36
#define SMOOTH_IF_FAST_Q6 48

/* Smoothed slopes, newest first. Returns their summed size. */
static int32_t read_points(const bf_history *history, int16_t *points)
{
    int32_t newer = 0;
    int32_t middle = 0;
    int32_t size = 0;
    for (int i = 0; i < POINTS + 2; i++) {
        int32_t older =
            bf_history_slope(history, history->newest - FIRST_AGE_SAMPLES - STRIDE_SAMPLES * i);
        if (i >= 2) {
            points[i - 2] = bf_narrow((newer + 2 * middle + older) >> 2);
            size += bf_abs(points[i - 2]);
        }
        newer = middle;
        middle = older;
    }
    return size;
}

static void follow_differences(bf_flutter *flutter, int16_t *points, int32_t size)
{
    int32_t scale = (int32_t)(((uint32_t)UNRELATED << 16) / (uint32_t)size);
    for (int i = 0; i < POINTS; i++) {
        points[i] = (int16_t)(points[i] * scale >> 16);
    }
    for (int lag = 1; lag <= BF_FLUTTER_LAGS; lag++) {
        int difference = 0; /* about 2 * UNRELATED at most */
        for (int i = 0; i < BF_FLUTTER_LAGS; i++) {
            int step = points[i] - points[i + lag];
            difference += step < 0 ? -step : step;
        }
        uint16_t *mean = &flutter->differences[lag - 1];
        *mean = bf_follow(*mean, difference, MEMORY_SHIFT);
    }
}

/* The first lag whose difference dips well below those of the shorter lags, or 0. A drift has no
 * such dip, and a row of narrow beats is not smooth from one point to the next. */
static int find_lag(const bf_flutter *flutter)
{
    const uint16_t *differences = flutter->differences;
    int32_t limit_q6 = flutter->period_samples ? STILL_REPEATS_Q6 : REPEATS_Q6;
    int32_t total = 0;
    int best = 0;
    for (int lag = 1; lag <= BF_FLUTTER_LAGS; lag++) {
        int32_t difference = differences[lag - 1];
        total += difference;
        bool is_better = !best || (lag == best + 1 && difference < differences[best - 1]);
        if (lag >= SHORTEST_LAG && is_better && (difference * lag << 6) < limit_q6 * total) {
            best = lag;
        }
    }
    limit_q6 = best <= FAST_LAG ? SMOOTH_IF_FAST_Q6 : SMOOTH_Q6;
    return ((int32_t)differences[0] * BF_FLUTTER_LAGS << 6) < limit_q6 * total ? best : 0;
}

void bf_flutter_look(bf_flutter *flutter, const bf_history *history, const bf_peak *peak)
{
    if (flutter->doubtful_peaks < PATIENCE_PEAKS) {
        if (++flutter->doubtful_peaks == PATIENCE_PEAKS) {
            for (int i = 0; i < BF_FLUTTER_LAGS; i++) {
                flutter->differences[i] = UNRELATED;
            }
        }
        return;
    }
    int16_t points[POINTS];
    int32_t size = read_points(history, points);
    if (size <= MIN_SIZE || size <= SIZE_OVER_FLOOR * peak->floor) {
        bf_flutter_rule_out(flutter);
        return;
    }
    follow_differences(flutter, points, size);
    flutter->period_samples = (uint8_t)(STRIDE_SAMPLES * find_lag(flutter));
}
