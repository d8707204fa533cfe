/* Arduino Uno, Nano and Mega 2560, sampling on Timer1. */
#include <avr/sleep.h>

#include "chip.h"
#include "sample_queue.h"

static const unsigned long TIMER_HZ = F_CPU / 8;
static const uint8_t UNTOUCHED = 0xC5;

/* From the linker: the end of the static data. Nothing uses the heap. */
extern uint8_t __heap_start[];

#if defined(ARDUINO_AVR_MEGA2560)
const chip_description chip = {"mega2560", 10, A0, 10, 11};
#elif defined(ARDUINO_AVR_NANO)
const chip_description chip = {"nano", 10, A0, 10, 11};
#else
const chip_description chip = {"uno", 10, A0, 10, 11};
#endif

/* A conversion blocks for 0.11 ms, and the UART can hold bytes for 0.26 ms. */
ISR(TIMER1_COMPA_vect)
{
    take_sample();
}

void chip_timer_start()
{
    TCCR1A = 0;
    TCCR1B = _BV(WGM12); /* count to OCR1A, then from 0 again */
    OCR1A = TIMER_HZ / PORT_ADC_RATE_HZ - 1;
    TCNT1 = 0;
    TIFR1 = _BV(OCF1A);
    TIMSK1 = _BV(OCIE1A);
    TCCR1B = _BV(WGM12) | _BV(CS11);
}

void chip_timer_stop()
{
    TIMSK1 = 0;
    TCCR1B = 0;
}

void port_serial_write(const uint8_t *bytes, size_t count)
{
    Serial.write(bytes, count);
}

void port_sleep(void)
{
    cli();
    if (Serial.available() == 0 && sample_queue_is_empty()) {
        SMCR = SLEEP_MODE_IDLE | _BV(SE);
        /* The instruction after SEI runs before any interrupt, so none is slept through. */
        __asm__ volatile("sei\n sleep" ::: "memory");
        SMCR = 0;
    }
    sei();
}

/* Runs before main(), while interrupts are still off. */
__attribute__((constructor)) static void paint_stack()
{
    for (volatile uint8_t *byte = __heap_start; reinterpret_cast<uintptr_t>(byte) < SP; byte++) {
        *byte = UNTOUCHED;
    }
}

uint16_t port_stack_peak_bytes(void)
{
    const volatile uint8_t *byte = __heap_start;

    while (*byte == UNTOUCHED) {
        byte++;
    }
    return static_cast<uint16_t>(RAMEND + 1 - reinterpret_cast<uintptr_t>(byte));
}
