/* What the Arduino API lacks. One small file for each family of chips defines it. */
#ifndef CHIP_H
#define CHIP_H

#include <Arduino.h>

#include "port.h"

struct chip_description {
    const char *board_name;
    uint8_t adc_bits; /* of analogRead() as it is after reset; at most 12 */
    uint8_t ecg_pin;
    uint8_t lead_off_plus_pin;
    uint8_t lead_off_minus_pin;
};

extern const chip_description chip;

const unsigned long SAMPLE_PERIOD_US = (1000000UL + PORT_ADC_RATE_HZ / 2) / PORT_ADC_RATE_HZ;

/* Call take_sample() PORT_ADC_RATE_HZ times a second, from where analogRead() is allowed. */
void chip_timer_start();
void chip_timer_stop();

/* Defined by arduino.cpp, for the timer to call. */
void take_sample();

#endif
