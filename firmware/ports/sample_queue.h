/* Carries ADC samples from the timer's interrupt to port_adc_read(). */
#ifndef SAMPLE_QUEUE_H
#define SAMPLE_QUEUE_H

#include "port.h"

#ifdef __cplusplus
extern "C" {
#endif

/* For the interrupt. If the queue is full, the sample is counted as lost. */
void sample_queue_put(uint16_t value, bool lead_off);

bool sample_queue_is_empty(void);

/* Call this only while the timer is stopped. */
void sample_queue_clear(void);

#ifdef __cplusplus
}
#endif

#endif
