/* Optional: turns a sensor's fixed rate, from 100 to 1000 Hz, into the 150 Hz that bf_push wants.
 *
 *     static bf_resampler resampler;
 *     int16_t samples[BF_RESAMPLER_MAX_OUTPUTS];
 *
 *     bf_resampler_init(&resampler, 256);
 *     uint8_t count = bf_resampler_push(&resampler, sensor_value, samples);  // 256 times a second
 *     for (uint8_t i = 0; i < count; i++) {
 *         if (bf_push(&state, samples[i], &beat)) { ... }
 *     }
 *
 * Output k is the signal exactly k / 150 s after the first input, so time never drifts. It comes
 * 27 to 50 ms later. A steady input passes unchanged, and what would fold back below 50 Hz is
 * filtered out. Twin: resampler.py. */
#ifndef BF_RESAMPLER_H
#define BF_RESAMPLER_H

#include <stdbool.h>
#include <stdint.h>

#define BF_RESAMPLER_MIN_RATE_HZ 100
#define BF_RESAMPLER_MAX_RATE_HZ 1000
#define BF_RESAMPLER_MAX_OUTPUTS 2

/* The filter spans 8 output periods, which is 54 inputs at 1000 Hz, and one more has arrived. */
#define BF_RESAMPLER_HISTORY 55

#ifdef __cplusplus
extern "C" {
#endif

/* Its fields are private. */
typedef struct {
    int16_t history[BF_RESAMPLER_HISTORY];
    uint8_t newest;
    bool has_history;
    int16_t rate_hz;
    int16_t lag_ticks; /* from the next output to the newest input */
} bf_resampler;

/* Returns false if the rate is out of range. Such a resampler gives no output. */
bool bf_resampler_init(bf_resampler *resampler, uint16_t rate_hz);

/* Take the next sample. Returns how many outputs were written. */
uint8_t bf_resampler_push(bf_resampler *resampler, int16_t sample,
                          int16_t outputs[BF_RESAMPLER_MAX_OUTPUTS]);

/* The sensor missed some samples. Returns the number of outputs lost, to be given to bf_gap. */
uint32_t bf_resampler_gap(bf_resampler *resampler, uint32_t missing_samples);

#ifdef __cplusplus
}
#endif

#endif
