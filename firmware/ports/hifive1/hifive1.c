/* SiFive HiFive1 Rev A, on its 16 MHz crystal. Registers are named as in the FE310-G000 Manual.
 * The chip has no ADC. */
#include "bare_metal.h"

#define CLOCK_HZ 16000000U

#define PRCI_HFROSCCFG REGISTER(0x10008000U)
#define PRCI_HFXOSCCFG REGISTER(0x10008004U)
#define PRCI_PLLCFG REGISTER(0x10008008U)
#define PRCI_PLLOUTDIV REGISTER(0x1000800CU)
#define OSCILLATOR_ENABLE BIT(30)
#define OSCILLATOR_READY BIT(31)
#define PLL_SELECT BIT(16)
#define PLL_FROM_CRYSTAL BIT(17)
#define PLL_BYPASS BIT(18)
#define PLL_DIVIDE_BY_1 BIT(8)

#define GPIO_IOF_EN REGISTER(0x10012038U)
#define GPIO_IOF_SEL REGISTER(0x1001203CU)
#define UART_PINS (BIT(16) | BIT(17))

#define UART_TXDATA REGISTER(0x10013000U)
#define UART_RXDATA REGISTER(0x10013004U)
#define UART_TXCTRL REGISTER(0x10013008U)
#define UART_RXCTRL REGISTER(0x1001300CU)
#define UART_IE REGISTER(0x10013010U)
#define UART_DIV REGISTER(0x10013018U)
#define UART_TX_FULL BIT(31)
#define UART_RX_EMPTY BIT(31)
#define UART_ENABLE BIT(0)
#define UART_IE_RXWM BIT(1)

#define UART_IRQ 3U
#define PLIC_PRIORITY(irq) REGISTER(0x0C000000U + 4U * (irq))
#define PLIC_ENABLE_LOW REGISTER(0x0C002000U)
#define PLIC_ENABLE_HIGH REGISTER(0x0C002004U)
#define PLIC_THRESHOLD REGISTER(0x0C200000U)
#define PLIC_CLAIM REGISTER(0x0C200004U)
#define MIE_EXTERNAL BIT(11)
#define MCAUSE_INTERRUPT BIT(31)

/* The bootloader jumps here. */
__attribute__((section(".start"), naked)) void reset(void)
{
    __asm__("csrci mstatus, 8\n"
            "la sp, stack_top\n"
            "j bare_metal_start");
}

__attribute__((interrupt, aligned(4))) static void on_trap(void)
{
    uint32_t cause;

    __asm__ volatile("csrr %0, mcause" : "=r"(cause));
    if (!(cause & MCAUSE_INTERRUPT)) {
        reset(); /* a board that has restarted is more use to the host than one that hangs */
    }
    const uint32_t irq = PLIC_CLAIM;
    for (uint32_t data = UART_RXDATA; !(data & UART_RX_EMPTY); data = UART_RXDATA) {
        bare_metal_receive((uint8_t)data);
    }
    PLIC_CLAIM = irq;
}

static void start_oscillator(volatile uint32_t *configuration)
{
    *configuration |= OSCILLATOR_ENABLE;
    while (!(*configuration & OSCILLATOR_READY)) {
    }
}

/* The program before may have left the PLL on, so run on the ring oscillator while changing it. */
static void switch_to_crystal(void)
{
    start_oscillator(&PRCI_HFROSCCFG);
    start_oscillator(&PRCI_HFXOSCCFG);
    PRCI_PLLCFG &= ~PLL_SELECT;
    PRCI_PLLCFG |= PLL_FROM_CRYSTAL | PLL_BYPASS;
    PRCI_PLLOUTDIV = PLL_DIVIDE_BY_1;
    PRCI_PLLCFG |= PLL_SELECT;
}

void chip_init(void)
{
    __asm__ volatile("csrw mtvec, %0" ::"r"(on_trap));
    switch_to_crystal();

    UART_DIV = (CLOCK_HZ + PORT_BAUD / 2U) / PORT_BAUD - 1U;
    UART_TXCTRL = UART_ENABLE;
    UART_RXCTRL = UART_ENABLE;
    GPIO_IOF_SEL &= ~UART_PINS;
    GPIO_IOF_EN |= UART_PINS;

    /* Reset leaves the PLIC's registers as they were. */
    PLIC_ENABLE_LOW = BIT(UART_IRQ);
    PLIC_ENABLE_HIGH = 0;
    PLIC_PRIORITY(UART_IRQ) = 1;
    PLIC_THRESHOLD = 0;
    PLIC_CLAIM = UART_IRQ; /* ends a claim that the program before was halted in */
    UART_IE = UART_IE_RXWM;
    __asm__ volatile("csrw mie, %0" ::"r"(MIE_EXTERNAL));
}

void chip_send(uint8_t byte)
{
    while (UART_TXDATA & UART_TX_FULL) {
    }
    UART_TXDATA = byte;
}

const char *port_board_name(void)
{
    return "hifive1";
}

bool port_adc_start(void)
{
    return false;
}

void port_adc_stop(void)
{
}
