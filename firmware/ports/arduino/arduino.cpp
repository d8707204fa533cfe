/* The port for every board that has an Arduino core. */
#include "app.h"
#include "chip.h"
#include "sample_queue.h"

/* The AVR core's ring, less the slot that stays free. The other cores hold more. */
static const uint16_t RECEIVE_BYTES = 63;

void setup()
{
    Serial.begin(PORT_BAUD);
    app_setup();
}

void loop()
{
    app_poll();
}

void take_sample()
{
    const int value = analogRead(chip.ecg_pin) << (12 - chip.adc_bits);
    const bool lead_off =
        digitalRead(chip.lead_off_plus_pin) == HIGH || digitalRead(chip.lead_off_minus_pin) == HIGH;

    sample_queue_put(static_cast<uint16_t>(value), lead_off);
}

const char *port_board_name(void)
{
    return chip.board_name;
}

uint16_t port_receive_capacity(void)
{
    return RECEIVE_BYTES;
}

bool port_serial_read(uint8_t *byte)
{
    const int received = Serial.read();

    if (received < 0) {
        return false;
    }
    *byte = static_cast<uint8_t>(received);
    return true;
}

bool port_adc_start(void)
{
    port_adc_stop();
    pinMode(chip.lead_off_plus_pin, INPUT);
    pinMode(chip.lead_off_minus_pin, INPUT);
    chip_timer_start();
    return true;
}

void port_adc_stop(void)
{
    chip_timer_stop();
    sample_queue_clear();
}

/* avr.cpp has its own of these three. The other cores run a scheduler or USB behind the sketch. */
#ifndef __AVR__

/* On USB, each write is a packet of its own, so bytes are gathered. A full packet of 64 would make
 * the computer wait for more. */
static uint8_t unsent[63];
static size_t unsent_count;

static void send_unsent()
{
    if (unsent_count > 0) {
        Serial.write(unsent, unsent_count);
        unsent_count = 0;
    }
}

void port_serial_write(const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        unsent[unsent_count++] = bytes[i];
        if (unsent_count == sizeof unsent) {
            send_unsent();
        }
    }
}

void port_sleep(void)
{
    send_unsent();
    yield();
}

uint16_t port_stack_peak_bytes(void)
{
    return 0;
}

#endif
