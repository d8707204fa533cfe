/* Optional: turns a digital front end's wide samples into the int16_t counts that bf_push wants.
 *
 *     static bf_scaler scaler;
 *
 *     bf_scaler_init(&scaler, 20798);   // the sensor's counts in one millivolt
 *     int16_t sample = bf_scaler_push(&scaler, sensor_value);   // at the sensor's own rate
 *
 * Such samples ride on the electrodes' offset, which can be hundreds of millivolts, and drifts.
 * The output follows each change of the input, at 200 counts a millivolt. It starts at 0 and sinks
 * back there with a time constant of 1,024 samples, too slowly to alter a beat. A jump of more than
 * 20 mV between two samples is no ECG, and is left out. So no input makes it wrap or clip, and an
 * input that stands still gives an output that stands still. Twin: scaler.py. */
#ifndef BF_SCALER_H
#define BF_SCALER_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Its fields are private. */
typedef struct {
    uint32_t previous;
    int32_t remainder; /* of the last division, so that rounding never adds up */
    uint16_t divisor;  /* counts per millivolt, after the shift */
    int16_t level;
    int16_t owed; /* to the sinking, in 1,024ths of a count */
    uint8_t shift;
    bool has_previous;
} bf_scaler;

/* Returns false if counts_per_mv is 0. Such a scaler gives only 0. */
bool bf_scaler_init(bf_scaler *scaler, uint32_t counts_per_mv);

/* Take the next sample. After lost samples, just go on. */
int16_t bf_scaler_push(bf_scaler *scaler, int32_t sample);

#ifdef __cplusplus
}
#endif

#endif
