/* What the ports without a framework share, and what each must add.
 *
 * A port defines the chip_ functions, port_board_name, port_adc_start and port_adc_stop. */
#ifndef BARE_METAL_H
#define BARE_METAL_H

#include "port.h"
#include "sample_queue.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define BIT(position) (UINT32_C(1) << (position))

/* From sections.ld. */
extern uint32_t stack_top[];

/* Jump here after reset, once there is a stack. It never returns. */
void bare_metal_start(void);

/* For the UART's interrupt. If the ring is full the byte is lost, which the CRC then shows. */
void bare_metal_receive(uint8_t byte);

/* Start the clock, the UART and its receive interrupt. */
void chip_init(void);

/* Wait until the UART has room, and hand it the byte. */
void chip_send(uint8_t byte);

#if defined(__riscv)

static inline void disable_interrupts(void)
{
    __asm__ volatile("csrci mstatus, 8" ::: "memory");
}

static inline void enable_interrupts(void)
{
    __asm__ volatile("csrsi mstatus, 8" ::: "memory");
}

#else

static inline void disable_interrupts(void)
{
    __asm__ volatile("cpsid i" ::: "memory");
}

static inline void enable_interrupts(void)
{
    __asm__ volatile("cpsie i" ::: "memory");
}

#endif

#endif
