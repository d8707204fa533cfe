/* ST Nucleo-F401RE, on its internal 16 MHz clock. Registers are named as in ST's RM0368. */
#include "cortex_m.h"

#define CLOCK_HZ 16000000U

#define RCC_AHB1ENR REGISTER(0x40023830U)
#define RCC_APB1ENR REGISTER(0x40023840U)
#define RCC_APB2ENR REGISTER(0x40023844U)
#define RCC_GPIOAEN BIT(0)
#define RCC_GPIOBEN BIT(1)
#define RCC_TIM3EN BIT(1)
#define RCC_USART2EN BIT(17)
#define RCC_ADC1EN BIT(8)

#define DBGMCU_CR REGISTER(0xE0042004U)
#define DBGMCU_CR_DBG_SLEEP BIT(0)

#define GPIOA_MODER REGISTER(0x40020000U)
#define GPIOA_IDR REGISTER(0x40020010U)
#define GPIOA_AFRL REGISTER(0x40020020U)
#define GPIOB_IDR REGISTER(0x40020410U)
#define MODE_ALTERNATE(pin) (2U << 2U * (pin))
#define MODE_ANALOG(pin) (3U << 2U * (pin))
#define ALTERNATE_USART2(pin) (7U << 4U * (pin))

#define USART2_IRQ 38U
#define USART2_SR REGISTER(0x40004400U)
#define USART2_DR REGISTER(0x40004404U)
#define USART2_BRR REGISTER(0x40004408U)
#define USART2_CR1 REGISTER(0x4000440CU)
#define USART_SR_ORE BIT(3)
#define USART_SR_RXNE BIT(5)
#define USART_SR_TXE BIT(7)
#define USART_CR1_RE BIT(2)
#define USART_CR1_TE BIT(3)
#define USART_CR1_RXNEIE BIT(5)
#define USART_CR1_UE BIT(13)

#define ADC1_SR REGISTER(0x40012000U)
#define ADC1_CR2 REGISTER(0x40012008U)
#define ADC1_SMPR2 REGISTER(0x40012010U)
#define ADC1_DR REGISTER(0x4001204CU)
#define ADC_SR_EOC BIT(1)
#define ADC_CR2_ADON BIT(0)
#define ADC_CR2_SWSTART BIT(30)
#define ADC_CHANNEL0_480_CYCLES 7U

#define TIM3_IRQ 29U
#define TIM3_CR1 REGISTER(0x40000400U)
#define TIM3_DIER REGISTER(0x4000040CU)
#define TIM3_SR REGISTER(0x40000410U)
#define TIM3_EGR REGISTER(0x40000414U)
#define TIM3_PSC REGISTER(0x40000428U)
#define TIM3_ARR REGISTER(0x4000042CU)
#define TIM_CR1_CEN BIT(0)
#define TIM_DIER_UIE BIT(0)
#define TIM_EGR_UG BIT(0)
#define TIMER_DIVISOR 2U /* so that a sample's period fits 16 bits */

#define TX_PIN 2U             /* PA2, to the ST-LINK */
#define RX_PIN 3U             /* PA3 */
#define ECG_PIN 0U            /* A0 is PA0, or channel 0, which the ADC converts by default */
#define LEAD_OFF_PLUS_PIN 6U  /* D10 is PB6, an input since reset */
#define LEAD_OFF_MINUS_PIN 7U /* D11 is PA7, likewise */

static void on_uart(void)
{
    /* An overrun raises this interrupt too, until DR is read. */
    while (USART2_SR & (USART_SR_RXNE | USART_SR_ORE)) {
        bare_metal_receive((uint8_t)USART2_DR);
    }
}

/* Collects the conversion that the tick before started, so it never waits. */
static void on_timer(void)
{
    const bool converted = ADC1_SR & ADC_SR_EOC;
    const bool lead_off =
        (GPIOB_IDR & BIT(LEAD_OFF_PLUS_PIN)) || (GPIOA_IDR & BIT(LEAD_OFF_MINUS_PIN));

    TIM3_SR = 0;
    sample_queue_put((uint16_t)ADC1_DR, lead_off || !converted);
    ADC1_CR2 = ADC_CR2_ADON | ADC_CR2_SWSTART;
}

VECTOR_TABLE vectors[] = {
    CORE_VECTORS,
    [IRQ_VECTOR(TIM3_IRQ)] = {on_timer},
    [IRQ_VECTOR(USART2_IRQ)] = {on_uart},
};

void chip_init(void)
{
    DBGMCU_CR |= DBGMCU_CR_DBG_SLEEP; /* or no probe could attach while the chip sleeps */
    RCC_AHB1ENR |= RCC_GPIOAEN | RCC_GPIOBEN;
    RCC_APB1ENR |= RCC_USART2EN | RCC_TIM3EN;
    RCC_APB2ENR |= RCC_ADC1EN;
    (void)RCC_APB2ENR; /* a peripheral ignores writes for two cycles after its clock starts */

    GPIOA_AFRL |= ALTERNATE_USART2(TX_PIN) | ALTERNATE_USART2(RX_PIN);
    GPIOA_MODER |= MODE_ALTERNATE(TX_PIN) | MODE_ALTERNATE(RX_PIN) | MODE_ANALOG(ECG_PIN);
    USART2_BRR = (CLOCK_HZ + PORT_BAUD / 2U) / PORT_BAUD;
    enable_irq(USART2_IRQ);
    USART2_CR1 = USART_CR1_UE | USART_CR1_TE | USART_CR1_RE | USART_CR1_RXNEIE;
}

void chip_send(uint8_t byte)
{
    while (!(USART2_SR & USART_SR_TXE)) {
    }
    USART2_DR = byte;
}

const char *port_board_name(void)
{
    return "nucleo_f401re";
}

bool port_adc_start(void)
{
    port_adc_stop();
    ADC1_SMPR2 = ADC_CHANNEL0_480_CYCLES;
    ADC1_SR = 0;
    ADC1_CR2 = ADC_CR2_ADON;
    for (volatile unsigned turns = 0; turns < 16U; turns++) {
        /* The ADC needs 3 us, or 48 cycles, to wake. */
    }
    ADC1_CR2 = ADC_CR2_ADON | ADC_CR2_SWSTART;

    TIM3_PSC = TIMER_DIVISOR - 1U;
    TIM3_ARR = CLOCK_HZ / TIMER_DIVISOR / PORT_ADC_RATE_HZ - 1U;
    TIM3_EGR = TIM_EGR_UG; /* loads the prescaler and clears the count */
    TIM3_SR = 0;
    TIM3_DIER = TIM_DIER_UIE;
    TIM3_CR1 = TIM_CR1_CEN;
    enable_irq(TIM3_IRQ);
    return true;
}

void port_adc_stop(void)
{
    disable_irq(TIM3_IRQ);
    TIM3_CR1 = 0;
    TIM3_DIER = 0;
    ADC1_CR2 = 0;
    sample_queue_clear();
}
