/* All that the serial application needs from a board.
 *
 * A port sets up its clock and its serial line (8N1 at PORT_BAUD), calls app_setup() once and then
 * app_poll() for ever. The functions below are for the main loop, not for interrupts. */
#ifndef PORT_H
#define PORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PORT_BAUD 115200UL
#define PORT_ADC_RATE_HZ 150U

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    int16_t value;       /* 0 to 4095 over the ADC's range, whatever its true resolution */
    bool lead_off;       /* a lead-off pin was high */
    uint8_t lost_before; /* samples dropped just before this one, as the queue was full */
} port_sample;

/* The name by which the host knows this board, such as "microbit". */
const char *port_board_name(void);

/* How many received bytes can wait unread without loss. */
uint16_t port_receive_capacity(void);

/* Take the oldest received byte. Returns false at once if there is none. */
bool port_serial_read(uint8_t *byte);

/* Send bytes, waiting for room. Receiving and sampling go on meanwhile. A port may hold them back
 * until the next port_sleep(). */
void port_serial_write(const uint8_t *bytes, size_t count);

/* Sleep until a byte or a sample is waiting. Returns at once if one is, and may return early. */
void port_sleep(void);

/* Sample the front end PORT_ADC_RATE_HZ times a second, by timer. False if there is no ADC. */
bool port_adc_start(void);

/* Stop sampling and forget the samples still waiting. */
void port_adc_stop(void);

/* Take the oldest sample. Returns false at once if there is none. */
bool port_adc_read(port_sample *sample);

/* The most stack in use at any time since reset, interrupts included; 0 if it is not measured. */
uint16_t port_stack_peak_bytes(void);

#ifdef __cplusplus
}
#endif

#endif
