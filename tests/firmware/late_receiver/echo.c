/* An application for the micro:bit that says '!', is deaf for a while, and then echoes. */
#include "app.h"
#include "bare_metal.h"

#define UART_TASKS_STARTRX REGISTER(0x40002000U)
#define UART_TASKS_STOPRX REGISTER(0x40002004U)

void app_setup(void)
{
    uint8_t byte;

    while (!port_serial_read(&byte)) {
        port_sleep();
    }
    UART_TASKS_STOPRX = 1;
    chip_send('!');
    for (volatile uint32_t turns = 0; turns < 50000000U; turns++) {
    }
    UART_TASKS_STARTRX = 1;
}

void app_poll(void)
{
    uint8_t byte;

    while (port_serial_read(&byte)) {
        chip_send(byte);
    }
    port_sleep();
}
