/* Carries out the host's requests. Each step (a sample, a gap or a flush) has a position and is
 * taken exactly once; each result has a number and is kept until the host confirms it. */
#include "bf_hil.h"

#include <string.h>

#include "bf_hil_replies.h"

enum {
    HELLO = 0x01,
    START = 0x02,
    SAMPLES = 0x03,
    GAP = 0x04,
    FLUSH = 0x05,
    POLL = 0x06,
    ASSESS = 0x07
};

enum {
    MODE_IDLE,
    MODE_STREAM,
    MODE_LIVE
};

/* Where the fields of a request lie. */
enum {
    TYPE_AT = 0,
    TICKET_AT = 1,
    POSITION_AT = 2,
    RECEIVED_AT = 4,
    BODY_AT = 5
};

/* A host asks for what the first release did not send, so that older hosts never meet it. */
#define HELLO_WITH_REVISION 0x01
#define HELLO_WITH_EVENTS 0x02
#define START_WITH_NO_ECG 0x01
#define START_WITH_EVENTS 0x02

#define WHOLE_SAMPLE 0x80 /* in place of a difference: the sample itself follows */

static uint16_t get_u16(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] | (uint16_t)bytes[1] << 8);
}

static uint32_t get_u32(const uint8_t *bytes)
{
    return get_u16(bytes) | (uint32_t)get_u16(bytes + 2) << 16;
}

static uint8_t results_waiting(const bf_hil *hil)
{
    return (uint8_t)(hil->results_made - hil->results_confirmed);
}

static bool has_room(const bf_hil *hil)
{
    return results_waiting(hil) < BF_HIL_BACKLOG;
}

static bf_beat *next_beat(bf_hil *hil)
{
    return &hil->backlog[hil->results_made % BF_HIL_BACKLOG];
}

static void publish(bf_hil *hil)
{
    bf_hil_send_beat(hil, hil->results_made++);
    if (hil->mode == MODE_LIVE) {
        hil->results_confirmed = hil->results_made; /* a heart does not wait for the host */
    }
}

#ifdef BF_USES_EVENTS
/* The digest lets the host check the very sample of each change, without being told of each. */
static void follow_events(bf_hil *hil)
{
    const uint8_t events = (uint8_t)bf_events(hil->state);

    if (events != hil->events) {
        hil->events = events;
        hil->events_digest =
            (uint16_t)((hil->events_digest * 31U + hil->state->next_sample) * 67U + events);
    }
}
#else
#define follow_events(hil) ((void)0)
#endif

static void push(bf_hil *hil, int16_t sample)
{
    if (bf_push(hil->state, sample, next_beat(hil))) {
        publish(hil);
    }
    follow_events(hil);
    hil->position++;
}

/* False if the backlog filled up first. The host then asks again, and the flush goes on. */
static bool flush(bf_hil *hil)
{
    while (has_room(hil)) {
        if (!bf_flush(hil->state, next_beat(hil))) {
            return true;
        }
        publish(hil);
    }
    return false;
}

static void push_differences(bf_hil *hil, const uint8_t *at, const uint8_t *end)
{
    int16_t sample = 0;

    while (at < end && has_room(hil)) {
        const uint8_t code = *at++;

        if (code != WHOLE_SAMPLE) {
            sample = (int16_t)((int32_t)sample + (int8_t)code);
        } else if (end - at >= 2) {
            sample = (int16_t)get_u16(at);
            at += 2;
        } else {
            return;
        }
        push(hil, sample);
    }
}

static void take_steps(bf_hil *hil, uint8_t type, const uint8_t *body, uint8_t body_length)
{
    if (type == SAMPLES) {
        push_differences(hil, body, body + body_length);
    } else if (type == GAP && body_length == 4) {
        bf_gap(hil->state, get_u32(body));
        follow_events(hil);
        hil->position++;
    } else if (type == FLUSH && flush(hil)) {
        follow_events(hil);
        hil->position++;
    }
}

static void confirm_results(bf_hil *hil, uint8_t received)
{
    /* A count from outside the backlog is a repeat of an old request. */
    if ((uint8_t)(received - hil->results_confirmed) <= results_waiting(hil)) {
        hil->results_confirmed = received;
    }
}

static void resend_results(bf_hil *hil)
{
    for (uint8_t number = hil->results_confirmed; number != hil->results_made; number++) {
        bf_hil_send_beat(hil, number);
    }
}

static void stop(bf_hil *hil)
{
    if (hil->mode == MODE_LIVE) {
        hil->board.set_sampling(false);
    }
    hil->mode = MODE_IDLE;
}

static void start(bf_hil *hil, uint8_t mode)
{
    stop(hil);
    bf_init(hil->state);
    hil->position = 0;
    hil->results_made = 0;
    hil->results_confirmed = 0;
#ifdef BF_USES_EVENTS
    hil->events = 0;
    hil->events_digest = 0;
#endif
    if (mode == MODE_STREAM ||
        (mode == MODE_LIVE && hil->board.set_sampling && hil->board.set_sampling(true))) {
        hil->mode = mode;
    }
}

static void serve(bf_hil *hil, const uint8_t *request, uint8_t length)
{
    const uint8_t type = request[TYPE_AT];

    if (type == HELLO) {
        stop(hil);
        bf_hil_send_identity(hil, length > 1 && (request[1] & HELLO_WITH_REVISION),
                             length > 1 && (request[1] & HELLO_WITH_EVENTS));
        return;
    }
    /* Never answer a reply: a line that echoes would keep us talking for ever. */
    if (type < START || type > ASSESS || length < BODY_AT) {
        return;
    }
    if (type == START && length > BODY_AT) {
        start(hil, request[BODY_AT]);
        hil->host_knows_no_ecg = length > BODY_AT + 1 && (request[BODY_AT + 1] & START_WITH_NO_ECG);
#ifdef BF_USES_EVENTS
        hil->host_wants_events = length > BODY_AT + 1 && (request[BODY_AT + 1] & START_WITH_EVENTS);
#endif
    } else if (hil->mode == MODE_STREAM) {
        confirm_results(hil, request[RECEIVED_AT]);
        if (type == POLL) {
            resend_results(hil);
        } else if (type == ASSESS) {
            bf_hil_send_rhythm(hil);
        } else if (get_u16(request + POSITION_AT) == (uint16_t)hil->position) {
            take_steps(hil, type, request + BODY_AT, (uint8_t)(length - BODY_AT));
        }
    }
    bf_hil_send_status(hil, request[TICKET_AT]);
}

static void report_live(bf_hil *hil, int16_t sample)
{
#ifdef BF_USES_RHYTHM
    if (hil->position % BF_RHYTHM_STEP_SAMPLES == 0) {
        bf_hil_send_rhythm(hil);
    }
#endif
    bf_hil_send_trace(hil, sample);
}

void bf_hil_init(bf_hil *hil, bf_state *state, const bf_hil_board *board)
{
    memset(hil, 0, sizeof *hil);
    hil->board = *board;
    hil->state = state;
    hil->writer.send = board->send;
    bf_init(state);
}

void bf_hil_receive(bf_hil *hil, uint8_t byte)
{
    const uint8_t length = bf_hil_read(&hil->reader, byte);

    if (length > 0) {
        serve(hil, hil->reader.bytes, length);
    }
}

void bf_hil_live_sample(bf_hil *hil, int16_t sample)
{
    if (hil->mode == MODE_LIVE) {
        push(hil, sample);
        report_live(hil, sample);
    }
}

void bf_hil_live_gap(bf_hil *hil, uint32_t missing_samples)
{
    if (hil->mode == MODE_LIVE && missing_samples > 0) {
        /* The gap comes first, to drop what a lead does as it comes off. The flush then reports
         * the beat that was waiting now, not when the lead is back. */
        bf_gap(hil->state, missing_samples);
        (void)flush(hil);
        hil->position += missing_samples;
        report_live(hil, 0);
    }
}
