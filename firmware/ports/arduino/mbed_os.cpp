/* Raspberry Pi Pico (RP2040) and Nano 33 BLE, whose Arduino cores run on Mbed OS. Not built by the
 * tests. */
#include "chip.h"

#include <mbed.h>

#ifdef ARDUINO_ARCH_RP2040
const chip_description chip = {"pico", 10, A0, 10, 11};
#else
const chip_description chip = {"nano33ble", 10, A0, 10, 11};
#endif

static const uint32_t SAMPLE_DUE = 1;

static mbed::Ticker ticker;
static rtos::Thread sampler(osPriorityRealtime);

/* analogRead() takes a lock, so the interrupt only wakes this thread. */
static void sample_when_due()
{
    for (;;) {
        rtos::ThisThread::flags_wait_any(SAMPLE_DUE);
        take_sample();
    }
}

static void wake_sampler()
{
    sampler.flags_set(SAMPLE_DUE);
}

void chip_timer_start()
{
    if (sampler.get_id() == nullptr) {
        sampler.start(sample_when_due);
    }
    ticker.attach(wake_sampler, std::chrono::microseconds(SAMPLE_PERIOD_US));
}

void chip_timer_stop()
{
    ticker.detach();
}
