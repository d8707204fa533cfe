/* From reset to the application's loop, and the stack's high-water mark. */
#include "app.h"
#include "bare_metal.h"

#define UNTOUCHED 0xC5C5C5C5U

/* From sections.ld. The stack may grow down as far as bss_end. */
extern const uint32_t data_in_flash[];
extern uint32_t data_start[], data_end[], bss_start[], bss_end[];

static void prepare_memory(void)
{
    const uint32_t *initial = data_in_flash;
    volatile uint32_t *word;

    for (word = data_start; word < data_end; word++) {
        *word = *initial++;
    }
    for (word = bss_start; word < bss_end; word++) {
        *word = 0;
    }
}

static void paint_stack(void)
{
    volatile uint32_t *stack_pointer;

#if defined(__riscv)
    __asm__ volatile("mv %0, sp" : "=r"(stack_pointer));
#else
    __asm__ volatile("mov %0, sp" : "=r"(stack_pointer));
#endif
    for (volatile uint32_t *word = bss_end; word < stack_pointer; word++) {
        *word = UNTOUCHED;
    }
}

uint16_t port_stack_peak_bytes(void)
{
    const volatile uint32_t *word = bss_end;

    while (word < stack_top && *word == UNTOUCHED) {
        word++;
    }
    const uintptr_t bytes = (uintptr_t)stack_top - (uintptr_t)word;
    return bytes > UINT16_MAX ? UINT16_MAX : (uint16_t)bytes;
}

void bare_metal_start(void)
{
    disable_interrupts();
    prepare_memory();
    paint_stack();
    chip_init();
    enable_interrupts();
    app_setup();
    for (;;) {
        app_poll();
    }
}
