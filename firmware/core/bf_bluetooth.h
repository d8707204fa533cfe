/* Optional: the bytes of a Bluetooth Heart Rate Measurement (characteristic 0x2A37), with RR
 * intervals. Any Bluetooth stack can send them.
 *
 *     static bf_bluetooth bluetooth;
 *     uint8_t bytes[BF_BLUETOOTH_MAX_BYTES];
 *
 *     bf_bluetooth_init(&bluetooth);
 *     bf_bluetooth_add_interval(&bluetooth, beat.rr_samples);   // for each beat
 *
 *     uint8_t count = bf_bluetooth_measurement(&bluetooth, bf_heart_rate_bpm(&state),
 *                                              bf_signal_status(&state) == BF_SIGNAL_OK, bytes);
 *     notify(bytes, count);                                     // about once a second
 */
#ifndef BF_BLUETOOTH_H
#define BF_BLUETOOTH_H

#include <stdbool.h>
#include <stdint.h>

#define BF_BLUETOOTH_MAX_BYTES 20 /* what one notification holds on every connection */
#define BF_BLUETOOTH_MAX_INTERVALS 9

#ifdef __cplusplus
extern "C" {
#endif

/* Its fields are private. */
typedef struct {
    uint16_t intervals_ticks[BF_BLUETOOTH_MAX_INTERVALS]; /* 1,024 a second, oldest first */
    uint8_t count;
} bf_bluetooth;

void bf_bluetooth_init(bf_bluetooth *bluetooth);

/* Keep a beat's rr_samples for the next measurement. If more come than fit, the oldest are dropped.
 * 0, and the cap that stands for any longer interval, were not measured and are left out. */
void bf_bluetooth_add_interval(bf_bluetooth *bluetooth, uint16_t rr_samples);

/* Write the measurement, and forget its intervals. Returns how many bytes it has. */
uint8_t bf_bluetooth_measurement(bf_bluetooth *bluetooth, uint16_t heart_rate_bpm, bool has_contact,
                                 uint8_t bytes[BF_BLUETOOTH_MAX_BYTES]);

#ifdef __cplusplus
}
#endif

#endif
