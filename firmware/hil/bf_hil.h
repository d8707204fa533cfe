/* The device's side of the serial protocol: lets `beatforest hil` test your firmware.
 *
 *     static bf_state state;
 *     static bf_hil hil;
 *     const bf_hil_board board = {"my-board", 63, uart_send, NULL, NULL};
 *
 *     bf_hil_init(&hil, &state, &board);
 *     while (uart_read(&byte)) {          // in the main loop
 *         bf_hil_receive(&hil, byte);
 *     }
 *
 * The host resets and feeds `state`, so push no samples of your own into it during a test.
 * Calls on one bf_hil must not interrupt each other. */
#ifndef BF_HIL_H
#define BF_HIL_H

#include <stddef.h>

#include "beatforest.h"
#include "bf_hil_frame.h"

#define BF_HIL_PROTOCOL_VERSION 1

/* Results kept until the host confirms them: a power of two, up to 128. Fewer only cost speed. */
#ifdef __AVR__
#define BF_HIL_BACKLOG 2
#else
#define BF_HIL_BACKLOG 16
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const char *name;                   /* shown to the user; must outlive the bf_hil */
    uint16_t receive_bytes;             /* how many can wait unread without loss: 32 or more */
    void (*send)(uint8_t byte);         /* waits for room */
    bool (*set_sampling)(bool on);      /* for live ECG: true if now sampling. May be NULL */
    uint16_t (*stack_peak_bytes)(void); /* may be NULL */
} bf_hil_board;

/* The fields are private. */
typedef struct {
    bf_hil_board board;
    bf_state *state;
    bf_hil_writer writer;
    uint8_t mode;
    bool host_knows_no_ecg;
#ifdef BF_USES_EVENTS
    bool host_wants_events;
    uint8_t events;         /* after the last step */
    uint16_t events_digest; /* of every change so far */
#endif
    uint8_t results_made; /* this and the next wrap at 256 */
    uint8_t results_confirmed;
    uint32_t position; /* steps taken since the start; in live mode, sample periods */
    bf_hil_reader reader;
    bf_beat backlog[BF_HIL_BACKLOG];
} bf_hil;

/* *board is copied. Nothing is sent until the host asks. */
void bf_hil_init(bf_hil *hil, bf_state *state, const bf_hil_board *board);

/* Take a byte from the host. When it completes a request, the work is done and the replies are
 * sent before this returns. */
void bf_hil_receive(bf_hil *hil, uint8_t byte);

/* Live ECG, after set_sampling(true): account for each sample period with one of these. They
 * label and report beats, and do nothing at other times. */
void bf_hil_live_sample(bf_hil *hil, int16_t sample);
void bf_hil_live_gap(bf_hil *hil, uint32_t missing_samples);

#ifdef __cplusplus
}
#endif

#endif
