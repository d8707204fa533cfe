/* The ring that the UART's interrupt fills, and sleeping until it holds something. */
#include "bare_metal.h"

/* One slot stays free, to tell a full ring from an empty one. */
#define RING_BYTES 1024U

static volatile uint8_t ring[RING_BYTES];
static volatile uint32_t write_index;
static volatile uint32_t read_index;

void bare_metal_receive(uint8_t byte)
{
    const uint32_t next = (write_index + 1U) % RING_BYTES;

    if (next != read_index) {
        ring[write_index] = byte;
        write_index = next;
    }
}

uint16_t port_receive_capacity(void)
{
    return RING_BYTES - 1U;
}

bool port_serial_read(uint8_t *byte)
{
    if (read_index == write_index) {
        return false;
    }
    *byte = ring[read_index];
    read_index = (read_index + 1U) % RING_BYTES;
    return true;
}

void port_serial_write(const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        chip_send(bytes[i]);
    }
}

void port_sleep(void)
{
    /* A masked interrupt still ends WFI, so none can slip in between the test and the sleep. */
    disable_interrupts();
    if (read_index == write_index && sample_queue_is_empty()) {
        __asm__ volatile("wfi" ::: "memory");
    }
    enable_interrupts();
}
