/* The parts of a Cortex-M that are the same on every chip. */
#ifndef CORTEX_M_H
#define CORTEX_M_H

#include "bare_metal.h"

#define NVIC_ISER(irq) REGISTER(0xE000E100U + 4U * ((irq) / 32U))
#define NVIC_ICER(irq) REGISTER(0xE000E180U + 4U * ((irq) / 32U))
#define NVIC_ICPR(irq) REGISTER(0xE000E280U + 4U * ((irq) / 32U))
#define SCB_AIRCR REGISTER(0xE000ED0CU)
#define AIRCR_SYSTEM_RESET 0x05FA0004U

typedef union {
    void (*handler)(void);
    uint32_t *stack;
} vector;

#define VECTOR_TABLE __attribute__((section(".start"), used)) const vector
#define IRQ_VECTOR(irq) (16U + (irq))
/* The stack, reset, NMI and hard fault. Other faults are off, and so end as hard faults. */
#define CORE_VECTORS                                                                               \
    {.stack = stack_top}, {bare_metal_start}, {restart},                                           \
    {                                                                                              \
        restart                                                                                    \
    }

/* After a fault, a board that has restarted is more use to the host than one that hangs. */
static inline void restart(void)
{
    SCB_AIRCR = AIRCR_SYSTEM_RESET;
    for (;;) {
    }
}

static inline void enable_irq(unsigned irq)
{
    NVIC_ICPR(irq) = BIT(irq % 32U);
    NVIC_ISER(irq) = BIT(irq % 32U);
}

static inline void disable_irq(unsigned irq)
{
    NVIC_ICER(irq) = BIT(irq % 32U);
    __asm__ volatile("dsb\n isb" ::: "memory");
}

#endif
