/* Reads lines of a letter and a number, and prints what the scaler or the Bluetooth code gives.
 *
 *   i COUNTS_PER_MV   s SAMPLE   r RR_SAMPLES   m BPM (with contact)   o BPM (without) */
#include <stdio.h>

#include "bf_bluetooth.h"
#include "bf_scaler.h"

int main(void)
{
    bf_scaler scaler;
    bf_bluetooth bluetooth;
    uint8_t bytes[BF_BLUETOOTH_MAX_BYTES];
    long long value;
    char kind;

    bf_bluetooth_init(&bluetooth);
    while (scanf(" %c %lld", &kind, &value) == 2) {
        if (kind == 'i') {
            printf("%d\n", bf_scaler_init(&scaler, (uint32_t)value));
        } else if (kind == 's') {
            printf("%d\n", bf_scaler_push(&scaler, (int32_t)value));
        } else if (kind == 'r') {
            bf_bluetooth_add_interval(&bluetooth, (uint16_t)value);
        } else {
            uint8_t count =
                bf_bluetooth_measurement(&bluetooth, (uint16_t)value, kind == 'm', bytes);
            for (uint8_t i = 0; i < count; i++) {
                printf("%02x", bytes[i]);
            }
            printf("\n");
        }
    }
    return 0;
}
