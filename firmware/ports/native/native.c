/* The firmware as a process: standard input and output are its serial line. It ends when its input
 * does. */
#include <stdio.h>
#include <stdlib.h>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#else
#include <unistd.h>
#endif

#include "app.h"
#include "port.h"

/* The system's pipe holds more than this, so nothing is ever lost. */
#define RECEIVE_BYTES 1023U

static uint8_t received[RECEIVE_BYTES];
static size_t received_count;
static size_t taken_count;

const char *port_board_name(void)
{
    return "native";
}

uint16_t port_receive_capacity(void)
{
    return RECEIVE_BYTES;
}

bool port_serial_read(uint8_t *byte)
{
    if (taken_count == received_count) {
        return false;
    }
    *byte = received[taken_count++];
    return true;
}

void port_serial_write(const uint8_t *bytes, size_t count)
{
    if (fwrite(bytes, 1, count, stdout) != count) {
        exit(EXIT_FAILURE);
    }
}

void port_sleep(void)
{
    if (taken_count < received_count) {
        return;
    }
    fflush(stdout);
    const long count = read(0, received, RECEIVE_BYTES);
    if (count <= 0) {
        exit(count == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    received_count = (size_t)count;
    taken_count = 0;
}

bool port_adc_start(void)
{
    return false;
}

void port_adc_stop(void)
{
}

bool port_adc_read(port_sample *sample)
{
    (void)sample;
    return false;
}

uint16_t port_stack_peak_bytes(void)
{
    return 0;
}

int main(void)
{
#ifdef _WIN32
    _setmode(0, _O_BINARY);
    _setmode(1, _O_BINARY);
#endif
    app_setup();
    for (;;) {
        app_poll();
    }
}
