/* A measurement is a byte of flags, the rate in one byte or two, and then the intervals. Two-byte
 * numbers are little-endian. */
#include "bf_bluetooth.h"

#include "beatforest.h"

#define RATE_HAS_TWO_BYTES 0x01U
#define HAS_CONTACT 0x02U
#define CAN_SENSE_CONTACT 0x04U
#define HAS_INTERVALS 0x10U
#define TICKS_PER_S UINT32_C(1024)

void bf_bluetooth_init(bf_bluetooth *bluetooth)
{
    bluetooth->count = 0;
}

static void drop_oldest(bf_bluetooth *bluetooth)
{
    bluetooth->count--;
    for (uint8_t i = 0; i < bluetooth->count; i++) {
        bluetooth->intervals_ticks[i] = bluetooth->intervals_ticks[i + 1];
    }
}

void bf_bluetooth_add_interval(bf_bluetooth *bluetooth, uint16_t rr_samples)
{
    if (rr_samples == 0 || rr_samples >= BF_RR_MAX_SAMPLES) {
        return;
    }
    if (bluetooth->count == BF_BLUETOOTH_MAX_INTERVALS) {
        drop_oldest(bluetooth);
    }
    bluetooth->intervals_ticks[bluetooth->count++] =
        (uint16_t)((rr_samples * TICKS_PER_S + BF_SAMPLE_RATE_HZ / 2) / BF_SAMPLE_RATE_HZ);
}

uint8_t bf_bluetooth_measurement(bf_bluetooth *bluetooth, uint16_t heart_rate_bpm, bool has_contact,
                                 uint8_t bytes[BF_BLUETOOTH_MAX_BYTES])
{
    const bool is_wide = heart_rate_bpm > UINT8_MAX;
    uint8_t count = 0;

    bytes[count++] =
        (uint8_t)(CAN_SENSE_CONTACT | (has_contact ? HAS_CONTACT : 0U) |
                  (is_wide ? RATE_HAS_TWO_BYTES : 0U) | (bluetooth->count ? HAS_INTERVALS : 0U));
    bytes[count++] = (uint8_t)heart_rate_bpm;
    if (is_wide) {
        bytes[count++] = (uint8_t)(heart_rate_bpm >> 8);
    }
    if (count + 2 * bluetooth->count > BF_BLUETOOTH_MAX_BYTES) {
        drop_oldest(bluetooth);
    }
    for (uint8_t i = 0; i < bluetooth->count; i++) {
        bytes[count++] = (uint8_t)bluetooth->intervals_ticks[i];
        bytes[count++] = (uint8_t)(bluetooth->intervals_ticks[i] >> 8);
    }
    bluetooth->count = 0;
    return count;
}
