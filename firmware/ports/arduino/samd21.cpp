/* Nano 33 IoT: a SAMD21, sampling on TC3. Not built by the tests. */
#include "chip.h"

static const unsigned long TIMER_HZ = F_CPU / 8;

const chip_description chip = {"nano33iot", 10, A0, 10, 11};

void TC3_Handler()
{
    TC3->COUNT16.INTFLAG.reg = TC_INTFLAG_MC0;
    take_sample();
}

static void await_timer()
{
    while (TC3->COUNT16.STATUS.bit.SYNCBUSY) {
    }
}

void chip_timer_start()
{
    GCLK->CLKCTRL.reg = GCLK_CLKCTRL_CLKEN | GCLK_CLKCTRL_GEN_GCLK0 | GCLK_CLKCTRL_ID_TCC2_TC3;
    while (GCLK->STATUS.bit.SYNCBUSY) {
    }
    TC3->COUNT16.CTRLA.bit.ENABLE = 0;
    await_timer();
    TC3->COUNT16.CTRLA.reg =
        TC_CTRLA_MODE_COUNT16 | TC_CTRLA_WAVEGEN_MFRQ | TC_CTRLA_PRESCALER_DIV8;
    TC3->COUNT16.CC[0].reg = TIMER_HZ / PORT_ADC_RATE_HZ - 1;
    await_timer();
    TC3->COUNT16.INTFLAG.reg = TC_INTFLAG_MC0;
    TC3->COUNT16.INTENSET.reg = TC_INTENSET_MC0;
    TC3->COUNT16.CTRLA.bit.ENABLE = 1;
    NVIC_SetPriority(TC3_IRQn, 3); /* the lowest, as analogRead() is slow and USB must go on */
    NVIC_ClearPendingIRQ(TC3_IRQn);
    NVIC_EnableIRQ(TC3_IRQn);
}

void chip_timer_stop()
{
    NVIC_DisableIRQ(TC3_IRQn);
}
