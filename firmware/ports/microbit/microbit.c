/* BBC micro:bit V1: an nRF51822. Registers are named as in the nRF51 Series Reference Manual. */
#include "cortex_m.h"

#define CLOCK_TASKS_HFCLKSTART REGISTER(0x40000000U)
#define CLOCK_EVENTS_HFCLKSTARTED REGISTER(0x40000100U)

#define GPIO_OUTSET REGISTER(0x50000508U)
#define GPIO_IN REGISTER(0x50000510U)
#define GPIO_PIN_CNF(pin) REGISTER(0x50000700U + 4U * (pin))
#define PIN_INPUT 0U
#define PIN_OUTPUT 3U

#define UART_IRQ 2U
#define UART_TASKS_STARTRX REGISTER(0x40002000U)
#define UART_TASKS_STARTTX REGISTER(0x40002008U)
#define UART_EVENTS_RXDRDY REGISTER(0x40002108U)
#define UART_EVENTS_TXDRDY REGISTER(0x4000211CU)
#define UART_INTENSET REGISTER(0x40002304U)
#define UART_ENABLE REGISTER(0x40002500U)
#define UART_PSELTXD REGISTER(0x4000250CU)
#define UART_PSELRXD REGISTER(0x40002514U)
#define UART_RXD REGISTER(0x40002518U)
#define UART_TXD REGISTER(0x4000251CU)
#define UART_BAUDRATE REGISTER(0x40002524U)
#define UART_ENABLED 4U
#define UART_INTEN_RXDRDY BIT(2)
#define UART_BAUD_115200 0x01D7E000U

#define ADC_TASKS_START REGISTER(0x40007000U)
#define ADC_TASKS_STOP REGISTER(0x40007004U)
#define ADC_EVENTS_END REGISTER(0x40007100U)
#define ADC_ENABLE REGISTER(0x40007500U)
#define ADC_CONFIG REGISTER(0x40007504U)
#define ADC_RESULT REGISTER(0x40007508U)
#define ADC_10_BITS 2U
#define ADC_THIRD_OF_INPUT (2U << 2)
#define ADC_THIRD_OF_SUPPLY (3U << 5)
#define ADC_INPUT(number) BIT(8U + (number))

#define TIMER1_IRQ 9U
#define TIMER1_TASKS_START REGISTER(0x40009000U)
#define TIMER1_TASKS_STOP REGISTER(0x40009004U)
#define TIMER1_TASKS_CLEAR REGISTER(0x4000900CU)
#define TIMER1_EVENTS_COMPARE0 REGISTER(0x40009140U)
#define TIMER1_SHORTS REGISTER(0x40009200U)
#define TIMER1_INTENSET REGISTER(0x40009304U)
#define TIMER1_PRESCALER REGISTER(0x40009510U)
#define TIMER1_CC0 REGISTER(0x40009540U)
#define TIMER_COMPARE0_CLEAR BIT(0)
#define TIMER_INTEN_COMPARE0 BIT(16)
#define TIMER_HZ 8000000U /* 16 MHz halved, so that a sample's period fits 16 bits */

#define TX_PIN 24U
#define RX_PIN 25U
#define ECG_INPUT 4U          /* pad 0 is P0.03, or AIN4 */
#define LEAD_OFF_PLUS_PIN 2U  /* pad 1 */
#define LEAD_OFF_MINUS_PIN 1U /* pad 2 */

static void on_uart(void)
{
    while (UART_EVENTS_RXDRDY) {
        UART_EVENTS_RXDRDY = 0; /* first, as reading RXD raises it for the next byte */
        bare_metal_receive((uint8_t)UART_RXD);
    }
}

/* Collects the conversion that the tick before started, so it never waits. */
static void on_timer(void)
{
    const bool lead_off = GPIO_IN & (BIT(LEAD_OFF_PLUS_PIN) | BIT(LEAD_OFF_MINUS_PIN));

    TIMER1_EVENTS_COMPARE0 = 0;
    sample_queue_put((uint16_t)(ADC_RESULT << 2), lead_off || !ADC_EVENTS_END);
    ADC_EVENTS_END = 0;
    ADC_TASKS_START = 1;
}

VECTOR_TABLE vectors[] = {
    CORE_VECTORS,
    [IRQ_VECTOR(UART_IRQ)] = {on_uart},
    [IRQ_VECTOR(TIMER1_IRQ)] = {on_timer},
};

void chip_init(void)
{
    /* The RC oscillator may be 5 % off, too much for the UART. */
    CLOCK_TASKS_HFCLKSTART = 1;
    while (!CLOCK_EVENTS_HFCLKSTARTED) {
    }

    GPIO_OUTSET = BIT(TX_PIN);
    GPIO_PIN_CNF(TX_PIN) = PIN_OUTPUT;
    GPIO_PIN_CNF(RX_PIN) = PIN_INPUT;
    UART_PSELTXD = TX_PIN;
    UART_PSELRXD = RX_PIN;
    UART_BAUDRATE = UART_BAUD_115200;
    UART_ENABLE = UART_ENABLED;
    UART_INTENSET = UART_INTEN_RXDRDY;
    enable_irq(UART_IRQ);
    UART_TASKS_STARTTX = 1;
    UART_TASKS_STARTRX = 1;
}

void chip_send(uint8_t byte)
{
    UART_TXD = byte;
    while (!UART_EVENTS_TXDRDY) {
    }
    UART_EVENTS_TXDRDY = 0;
}

const char *port_board_name(void)
{
    return "microbit";
}

bool port_adc_start(void)
{
    port_adc_stop();
    GPIO_PIN_CNF(LEAD_OFF_PLUS_PIN) = PIN_INPUT;
    GPIO_PIN_CNF(LEAD_OFF_MINUS_PIN) = PIN_INPUT;
    ADC_CONFIG = ADC_10_BITS | ADC_THIRD_OF_INPUT | ADC_THIRD_OF_SUPPLY | ADC_INPUT(ECG_INPUT);
    ADC_ENABLE = 1;
    ADC_EVENTS_END = 0;
    ADC_TASKS_START = 1;

    TIMER1_PRESCALER = 1;
    TIMER1_CC0 = TIMER_HZ / PORT_ADC_RATE_HZ;
    TIMER1_SHORTS = TIMER_COMPARE0_CLEAR;
    TIMER1_INTENSET = TIMER_INTEN_COMPARE0;
    TIMER1_TASKS_CLEAR = 1;
    TIMER1_EVENTS_COMPARE0 = 0;
    TIMER1_TASKS_START = 1;
    enable_irq(TIMER1_IRQ);
    return true;
}

void port_adc_stop(void)
{
    disable_irq(TIMER1_IRQ);
    TIMER1_TASKS_STOP = 1;
    ADC_TASKS_STOP = 1;
    ADC_ENABLE = 0;
    sample_queue_clear();
}
