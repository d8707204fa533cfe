#include "sample_queue.h"

/* A tenth of a second. A power of two, so that the counters below may wrap. */
#define CAPACITY 16U

/* Each counter is one byte with one writer, so no chip needs a lock. */
static volatile port_sample samples[CAPACITY];
static volatile uint8_t put_count;
static volatile uint8_t taken_count;
static uint8_t lost_count;

void sample_queue_put(uint16_t value, bool lead_off)
{
    volatile port_sample *slot = &samples[put_count % CAPACITY];

    if ((uint8_t)(put_count - taken_count) == CAPACITY) {
        if (lost_count < UINT8_MAX) {
            lost_count++;
        }
        return;
    }
    slot->value = (int16_t)value;
    slot->lead_off = lead_off;
    slot->lost_before = lost_count;
    lost_count = 0;
    put_count++;
}

bool sample_queue_is_empty(void)
{
    return put_count == taken_count;
}

void sample_queue_clear(void)
{
    taken_count = put_count;
    lost_count = 0;
}

bool port_adc_read(port_sample *sample)
{
    if (sample_queue_is_empty()) {
        return false;
    }
    *sample = samples[taken_count % CAPACITY];
    taken_count++;
    return true;
}
