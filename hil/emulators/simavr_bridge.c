/* An Arduino Uno, Nano or Mega on libsimavr, with its UART on standard input and output.
 *
 *     simavr_bridge [-r] [-a ANALOG] [-t TRACE] [-p PINS] CHIP FLASH
 *
 * CHIP is atmega328p or atmega2560, and FLASH a raw image. Bytes reach the chip at the baud rate
 * that it has set, and are lost if it does not read them in time, as on the real one.
 *
 * -r  Keep to the wall clock. Without it, time runs as fast as it can while there is work.
 * -a  Two uint16 for each conversion: what the ADC is to read at A0, and the level of D10 and D11.
 * -t  Write a uint32 for each instruction: its byte address times 4096, plus its cycles.
 * -p  Write two uint32 for each change of port B: the conversions so far, and its pins. */
#define _POSIX_C_SOURCE 200809L

#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <avr_adc.h>
#include <avr_ioport.h>
#include <avr_uart.h>
#include <sim_avr.h>

#define CLOCK_HZ 16000000U
#define CYCLES_PER_MS (CLOCK_HZ / 1000U)
#define SUPPLY_MV 5000U
#define ADC_MAX 1023U
#define BITS_PER_BYTE 10U   /* with the start and stop bits */
#define UART_HOLDS_BYTES 3U /* two in its buffer, one in the shift register */
#define EXCHANGE_CYCLES CYCLES_PER_MS
#define IDLE_AFTER_CYCLES (2U * CYCLES_PER_MS)
#define MAX_LAG_MS 50
#define TRACE_CYCLE_BITS 12
#define NEW_HOST_CYCLES (500U * CYCLES_PER_MS) /* the silence before a new host's first byte */
#define BOOT_CYCLES (100U * CYCLES_PER_MS)     /* as long as avrdude waits after a reset */

static avr_t *avr;
static avr_uart_t *uart;
static FILE *to_host, *analog, *trace, *pin_log;
static int d10_pin; /* of port B; D11 is the next */
static uint32_t conversion_count;
static bool real_time;
static volatile sig_atomic_t stopping;

static uint8_t from_host[4096];
static size_t from_host_count, delivered_count;
static avr_cycle_count_t last_work_cycle;
static int64_t start_ms;
static bool has_slept;

static void fail(const char *what)
{
    perror(what);
    exit(EXIT_FAILURE);
}

static FILE *open_file(const char *path, const char *mode)
{
    FILE *file = fopen(path, mode);

    if (file == NULL) {
        fail(path);
    }
    return file;
}

static int64_t wall_ms(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static avr_irq_t *wire(uint32_t device, int index)
{
    return avr_io_getirq(avr, device, index);
}

static void on_transmit(avr_irq_t *irq, uint32_t byte, void *unused)
{
    (void)irq, (void)unused;
    fputc((int)byte, to_host);
    last_work_cycle = avr->cycle;
}

static void on_conversion(avr_irq_t *irq, uint32_t channel, void *unused)
{
    uint16_t count_and_lead_off[2];

    (void)irq, (void)channel, (void)unused;
    conversion_count++;
    if (analog != NULL && fread(count_and_lead_off, sizeof(uint16_t), 2, analog) == 2) {
        last_work_cycle = avr->cycle + CLOCK_HZ / 100U; /* until the next conversion */
    } else {
        count_and_lead_off[0] = 0;
        count_and_lead_off[1] = 1;
    }
    /* Rounded up, since simavr rounds down on its way back to counts. */
    const uint32_t millivolts = (count_and_lead_off[0] * SUPPLY_MV + ADC_MAX - 1U) / ADC_MAX;
    avr_raise_irq(wire(AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0), millivolts);
    avr_raise_irq(wire(AVR_IOCTL_IOPORT_GETIRQ('B'), d10_pin), count_and_lead_off[1]);
    avr_raise_irq(wire(AVR_IOCTL_IOPORT_GETIRQ('B'), d10_pin + 1), count_and_lead_off[1]);
}

static void on_port_b(avr_irq_t *irq, uint32_t pins, void *unused)
{
    const uint32_t entry[] = {conversion_count, pins};

    (void)irq, (void)unused;
    fwrite(entry, sizeof entry, 1, pin_log);
}

/* Opening the port pulls a real board's reset pin, and Optiboot listens only after that. */
static void pull_reset_pin(void)
{
    uint32_t no_uart_flags = 0;

    avr_reset(avr);
    avr_regbit_set(avr, avr->reset_flags.extrf);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_uart_flags);
}

static avr_cycle_count_t cycles_per_byte(void)
{
    const unsigned divisor =
        256U * avr_regbit_get(avr, uart->ubrrh) + avr_regbit_get(avr, uart->ubrrl) + 1U;

    return BITS_PER_BYTE * divisor * (avr_regbit_get(avr, uart->u2x) ? 8U : 16U);
}

/* A timer that runs once for each byte on the wire. */
static avr_cycle_count_t deliver_byte(avr_t *unused_avr, avr_cycle_count_t now, void *unused)
{
    const unsigned unread = (unsigned)(uart->input.write - uart->input.read) % uart_fifo_fifo_size;

    (void)unused_avr, (void)unused;
    if (delivered_count == from_host_count) {
        return 0;
    }
    const uint8_t byte = from_host[delivered_count++];
    /* simavr's own figure counts a parity bit that is not sent. */
    uart->cycles_per_byte = cycles_per_byte();
    /* simavr shows a byte one byte's time after it has it, so one more is still on the wire. */
    if (unread <= UART_HOLDS_BYTES) {
        avr_raise_irq(wire(AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), byte);
    }
    last_work_cycle = avr->cycle;
    return now + uart->cycles_per_byte;
}

static void listen_to_host(int timeout_ms)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};

    if (delivered_count < from_host_count || poll(&input, 1, timeout_ms) <= 0) {
        return;
    }
    const ssize_t count = read(STDIN_FILENO, from_host, sizeof from_host);
    if (count <= 0) {
        stopping = true;
        return;
    }
    const bool has_no_program = avr->flash[0] == 0xFF && avr->flash[1] == 0xFF;
    const bool is_new_host = last_work_cycle == 0 || avr->cycle > last_work_cycle + NEW_HOST_CYCLES;
    avr_cycle_count_t wait_cycles = cycles_per_byte();
    if (has_no_program && is_new_host) {
        pull_reset_pin();
        wait_cycles = BOOT_CYCLES;
    }
    from_host_count = (size_t)count;
    delivered_count = 0;
    avr_cycle_timer_register(avr, wait_cycles, deliver_byte, NULL);
}

static void keep_to_wall_clock(void)
{
    const int64_t ahead_ms = (int64_t)(avr->cycle / CYCLES_PER_MS) - (wall_ms() - start_ms);

    if (ahead_ms > 0) {
        poll(NULL, 0, (int)ahead_ms);
    } else if (ahead_ms < -MAX_LAG_MS) {
        start_ms -= ahead_ms + MAX_LAG_MS; /* after a stall, do not race to catch up */
    }
}

static void exchange_with_host(void)
{
    const bool is_idle = has_slept && avr->cycle > last_work_cycle + IDLE_AFTER_CYCLES;

    if (fflush(to_host) != 0) {
        stopping = true;
    }
    if (real_time) {
        keep_to_wall_clock();
    }
    listen_to_host(is_idle && !real_time ? 1 : 0);
    has_slept = false;
}

static void on_sleep(avr_t *unused_avr, avr_cycle_count_t unused)
{
    (void)unused_avr, (void)unused;
    has_slept = true;
}

static void log_errors_only(avr_t *unused, const int level, const char *format, va_list values)
{
    (void)unused;
    if (level == LOG_ERROR) {
        vfprintf(stderr, format, values);
    }
}

static void on_terminate(int unused)
{
    (void)unused;
    stopping = true;
}

static void power_up(const char *chip, FILE *flash)
{
    uint32_t no_uart_flags = 0;

    avr_global_logger_set(log_errors_only);
    avr = avr_make_mcu_by_name(chip);
    if (avr == NULL) {
        exit(EXIT_FAILURE);
    }
    d10_pin = strcmp(chip, "atmega2560") == 0 ? 4 : 2;
    avr_init(avr);
    avr->frequency = CLOCK_HZ;
    avr->vcc = avr->avcc = avr->aref = SUPPLY_MV;
    avr->sleep = on_sleep;
    avr->codeend = avr->flashend;
    if (fread(avr->flash, 1, avr->flashend + 1U, flash) == 0 && ferror(flash)) {
        fail("flash");
    }
    /* With only a bootloader in the flash, start there, as the board's fuses make it. */
    while (avr->reset_pc < avr->flashend - 1U && avr->flash[avr->reset_pc] == 0xFF &&
           avr->flash[avr->reset_pc + 1U] == 0xFF) {
        avr->reset_pc += 2U;
    }
    avr->pc = avr->reset_pc;

    for (avr_io_t *io = avr->io_port; io != NULL; io = io->next) {
        if (strcmp(io->kind, "uart") == 0 && ((avr_uart_t *)io)->name == '0') {
            uart = (avr_uart_t *)io;
        }
    }
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_uart_flags);
    avr_irq_register_notify(wire(AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_transmit, NULL);
    avr_irq_register_notify(wire(AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), on_conversion, NULL);
    if (pin_log != NULL) {
        avr_irq_register_notify(wire(AVR_IOCTL_IOPORT_GETIRQ('B'), IOPORT_IRQ_PIN_ALL), on_port_b,
                                NULL);
    }
}

static void step(void)
{
    const avr_flashaddr_t address = avr->pc;
    const avr_cycle_count_t start = avr->cycle;
    const bool was_awake = avr->state == cpu_Running;
    const int state = avr_run(avr);

    if (state == cpu_Done || state == cpu_Crashed) {
        fprintf(stderr, "the chip has halted at address 0x%x\n", address);
        exit(EXIT_FAILURE);
    }
    if (trace != NULL && was_awake) {
        const uint32_t cycles = (uint32_t)(avr->cycle - start) % (1U << TRACE_CYCLE_BITS);
        const uint32_t entry = address << TRACE_CYCLE_BITS | cycles;
        fwrite(&entry, sizeof entry, 1, trace);
    }
}

int main(int argc, char **argv)
{
    for (int option; (option = getopt(argc, argv, "ra:t:p:")) != -1;) {
        if (option == 'r') {
            real_time = true;
        } else if (option == 'a') {
            analog = open_file(optarg, "rb");
        } else if (option == 't') {
            trace = open_file(optarg, "wb");
        } else if (option == 'p') {
            pin_log = open_file(optarg, "wb");
        } else {
            return EXIT_FAILURE;
        }
    }
    if (optind != argc - 2) {
        return EXIT_FAILURE;
    }
    /* simavr prints notes on standard output, which must not reach the serial line. */
    to_host = fdopen(dup(STDOUT_FILENO), "wb");
    if (to_host == NULL || freopen("/dev/null", "w", stdout) == NULL) {
        fail("standard output");
    }
    signal(SIGTERM, on_terminate);
    power_up(argv[optind], open_file(argv[optind + 1], "rb"));

    start_ms = wall_ms();
    while (!stopping) {
        const avr_cycle_count_t until = avr->cycle + EXCHANGE_CYCLES;
        while (avr->cycle < until) {
            step();
        }
        exchange_with_host();
    }
    return EXIT_SUCCESS;
}
