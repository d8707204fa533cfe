/* An application for the Uno that lets a test misuse the port. Each command is one byte. */
#include <avr/interrupt.h>
#include <util/delay.h>

#include "app.h"
#include "bf_resampler.h"
#include "bf_scaler.h"
#include "port.h"

static void send(uint8_t byte)
{
    port_serial_write(&byte, 1);
}

static void send_word(uint16_t word)
{
    send((uint8_t)word);
    send((uint8_t)(word >> 8));
}

static uint16_t await_word(void)
{
    uint8_t low, high;

    while (!port_serial_read(&low)) {
    }
    while (!port_serial_read(&high)) {
    }
    return (uint16_t)((uint16_t)high << 8 | low);
}

/* A rate, then 300 samples, each answered with its count of outputs and those. */
static void resample(void)
{
    static bf_resampler resampler;
    int16_t outputs[BF_RESAMPLER_MAX_OUTPUTS];

    bf_resampler_init(&resampler, await_word());
    for (unsigned i = 0; i < 300; i++) {
        const uint8_t count = bf_resampler_push(&resampler, (int16_t)await_word(), outputs);
        send(count);
        port_serial_write((const uint8_t *)outputs, count * sizeof outputs[0]);
    }
}

static uint32_t await_long(void)
{
    const uint16_t low = await_word();

    return (uint32_t)await_word() << 16 | low;
}

/* A scale, then 300 samples, each answered with its output. */
static void scale(void)
{
    bf_scaler scaler;

    bf_scaler_init(&scaler, await_long());
    for (unsigned i = 0; i < 300; i++) {
        send_word((uint16_t)bf_scaler_push(&scaler, (int32_t)await_long()));
    }
}

static void send_count_of_waiting_bytes(void)
{
    uint8_t byte;
    uint8_t count = 0;

    while (port_serial_read(&byte)) {
        count++;
    }
    send(count);
}

static void send_samples(uint8_t count)
{
    port_sample sample;

    while (count > 0) {
        if (port_adc_read(&sample)) {
            send_word((uint16_t)sample.value);
            send(sample.lead_off);
            send(sample.lost_before);
            count--;
        }
    }
    port_adc_stop();
}

static __attribute__((noinline)) void use_500_bytes_of_stack(void)
{
    volatile uint8_t bytes[500];

    for (unsigned i = 0; i < sizeof bytes; i++) {
        bytes[i] = 0;
    }
}

/* From the Arduino core, which counts time on another timer than the sampler's. */
void delay(unsigned long milliseconds);

static void obey(uint8_t command)
{
    if (command == 'b') { /* busy */
        delay(100);
        send_count_of_waiting_bytes();
    } else if (command == 'i') { /* interrupts off */
        cli();
        _delay_ms(100);
        sei();
        delay(2);
        send_count_of_waiting_bytes();
    } else if (command == 'a') { /* analogue input */
        port_adc_start();
        send_samples(200);
    } else if (command == 'l') { /* late for the samples */
        port_adc_start();
        delay(1003);
        send_samples(17);
    } else if (command == 's') { /* stack */
        use_500_bytes_of_stack();
        send_word(port_stack_peak_bytes());
    } else if (command == 'r') {
        resample();
    } else if (command == 'w') { /* wide samples */
        scale();
    } else {
        send(command);
    }
}

void app_setup(void)
{
}

void app_poll(void)
{
    uint8_t command;

    if (port_serial_read(&command)) {
        obey(command);
    }
    port_sleep();
}
