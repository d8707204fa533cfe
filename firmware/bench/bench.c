/* The application that `beatforest bench` runs while the emulator traces it. The host is
 * hil/bench/session.py. Numbers are little-endian, as all the boards are.
 *
 *   request             reply
 *   ECHO                ECHO
 *   START               DONE; samples then go through bf_push
 *   START_BLOCKS        DONE; samples then go through bf_push_many
 *   n, then n samples   for each beat: its sample's place from 1 to n, then the beat; then DONE
 *   MEMORY              the bytes of the state, of a beat and of stack, 16 bits each
 *
 * The host sends nothing until it has the reply, so no byte interrupts a call. */
#include "app.h"
#include "beatforest.h"
#include "port.h"

#ifdef BF_USES_RHYTHM
#include "beatforest_rhythm.h"
#endif

#ifdef __AVR__
/* The Arduino core has interrupts of its own, for its clock and for sending. */
#include <avr/interrupt.h>
#define mask_interrupts() cli()
#define unmask_interrupts() sei()
#else
#define mask_interrupts()
#define unmask_interrupts()
#endif

#define MAX_BLOCK_SAMPLES 30 /* a request fits the smallest receive buffer */
#define CUSHION_BYTES 160    /* more stack than a port and its interrupts use */

enum {
    DONE = 0,
    START_BLOCKS = 252,
    START = 253,
    MEMORY = 254,
    ECHO = 255 /* not PING, which is a register of the Mega */
};
typedef enum {
    CALL_NOTHING,
    CALL_INIT,
    CALL_PUSH,
    CALL_RHYTHM
} call;

static bf_state state;
static bf_beat beat;
static bool takes_blocks;
static size_t used;
static uint16_t cushion_depth_bytes;

/* The library runs below a cushion, so that the stack's high-water mark is its own. In the trace,
 * a call of the library lasts until this function runs again. */
__attribute__((noinline)) static bool bench_call(call what, int16_t sample)
{
    volatile uint8_t cushion[CUSHION_BYTES];

    cushion[0] = false;
    if (what == CALL_INIT) {
        bf_init(&state);
    } else if (what == CALL_PUSH) {
        cushion[0] = bf_push(&state, sample, &beat);
#ifdef BF_USES_RHYTHM
    } else if (what == CALL_RHYTHM) {
        static bf_rhythm rhythm;
        bf_rhythm_assess(&state, &rhythm);
#endif
    }
    return cushion[0];
}

/* Apart, because an Arm passes the fifth argument below the cushion, which bf_push must not pay. */
__attribute__((noinline)) static bool bench_call_many(const int16_t *samples, size_t count)
{
    volatile uint8_t cushion[CUSHION_BYTES];

    cushion[0] = false;
    if (count) {
        cushion[0] = bf_push_many(&state, samples, count, &used, &beat);
    }
    return cushion[0];
}

static uint8_t receive(void)
{
    uint8_t byte;

    while (!port_serial_read(&byte)) {
        port_sleep();
    }
    return byte;
}

static void send(const void *value, size_t size)
{
    port_serial_write(value, size);
}

static void send_byte(uint8_t byte)
{
    send(&byte, 1);
}

/* Inline, so that every bench_call starts from the same depth. */
__attribute__((always_inline)) static inline void push_block(uint8_t count)
{
    static int16_t samples[MAX_BLOCK_SAMPLES];

    for (uint8_t i = 0; i < 2 * count; i++) {
        ((uint8_t *)samples)[i] = receive();
    }
    for (uint8_t place = 0; place < count;) {
        mask_interrupts();
        used = 1;
        const bool found = takes_blocks ? bench_call_many(samples + place, (size_t)(count - place))
                                        : bench_call(CALL_PUSH, samples[place]);
        unmask_interrupts();
        place = (uint8_t)(place + used);
        if (found) {
            send_byte(place);
            send(&beat.sample, sizeof beat.sample);
            send(&beat.label, sizeof beat.label);
            send(beat.votes, sizeof beat.votes);
        }
    }
}

void app_setup(void)
{
}

void app_poll(void)
{
    const uint8_t request = receive();

    if (request == ECHO) {
        send_byte(ECHO);
    } else if (request == MEMORY) {
        mask_interrupts();
        bench_call(CALL_RHYTHM, 0); /* so that its stack counts */
        unmask_interrupts();
        const uint16_t stack_bytes = (uint16_t)(port_stack_peak_bytes() - cushion_depth_bytes);
        const uint16_t bytes[] = {sizeof state, sizeof beat, stack_bytes};
        send(bytes, sizeof bytes);
    } else if (request == START || request == START_BLOCKS) {
        takes_blocks = request == START_BLOCKS;
        mask_interrupts();
        if (cushion_depth_bytes == 0) {
            (void)(takes_blocks ? bench_call_many(NULL, 0) : bench_call(CALL_NOTHING, 0));
            cushion_depth_bytes = port_stack_peak_bytes();
        }
        bench_call(CALL_INIT, 0);
        unmask_interrupts();
        send_byte(DONE);
    } else if (request <= MAX_BLOCK_SAMPLES) {
        push_block(request);
        send_byte(DONE);
    }
}
