/* The serial application: joins a board's port to the protocol in firmware/hil. */
#include "app.h"

#include "bf_hil.h"
#include "port.h"

static bf_state state;
static bf_hil hil;

static void send_byte(uint8_t byte)
{
    port_serial_write(&byte, 1);
}

static bool set_sampling(bool on)
{
    port_adc_stop();
    return on && port_adc_start();
}

static void take_sample(const port_sample *sample)
{
    if (sample->lost_before > 0) {
        bf_hil_live_gap(&hil, sample->lost_before);
    }
    if (sample->lead_off) {
        bf_hil_live_gap(&hil, 1);
    } else {
        bf_hil_live_sample(&hil, sample->value);
    }
}

void app_setup(void)
{
    bf_hil_board board;

    board.name = port_board_name();
    board.receive_bytes = port_receive_capacity();
    board.send = send_byte;
    board.set_sampling = set_sampling;
    board.stack_peak_bytes = port_stack_peak_bytes;
    bf_hil_init(&hil, &state, &board);
}

void app_poll(void)
{
    uint8_t byte;
    port_sample sample;

    while (port_serial_read(&byte)) {
        bf_hil_receive(&hil, byte);
    }
    /* One at a time, so that a board that falls behind still hears the host say stop. */
    if (port_adc_read(&sample)) {
        take_sample(&sample);
    }
    port_sleep();
}
