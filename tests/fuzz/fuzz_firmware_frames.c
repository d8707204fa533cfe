/* libFuzzer's entry to the device's side of the protocol.
 *
 * The input is a list of pieces, each with a byte for its kind and one for its length. Most kinds
 * are framed with a correct CRC, or the fuzzer would never get past the frame reader. */
#include <stdlib.h>

#include "bf_hil.h"

static bf_state state;
static bf_hil hil;
static bf_hil_reader replies;
static unsigned reply_count;

static void hear_reply(uint8_t byte)
{
    reply_count += bf_hil_read(&replies, byte) > 0;
}

static void send_to_device(uint8_t byte)
{
    bf_hil_receive(&hil, byte);
}

static bool set_sampling(bool on)
{
    return on;
}

static void send_frame(const uint8_t *payload, size_t length)
{
    bf_hil_writer writer = {send_to_device, 0};

    bf_hil_begin(&writer, payload[0]);
    for (size_t i = 1; i < length; i++) {
        bf_hil_put_u8(&writer, payload[i]);
    }
    bf_hil_end(&writer);
}

/* Samples at the position that the device expects, which a fuzzer would seldom guess. */
static void send_samples(const uint8_t *body, size_t length, uint8_t received)
{
    uint8_t request[5 + UINT8_MAX] = {0x03, 0, (uint8_t)hil.position, (uint8_t)(hil.position >> 8),
                                      received};

    for (size_t i = 0; i < length; i++) {
        request[5 + i] = body[i];
    }
    send_frame(request, 5 + length);
}

static void play(uint8_t kind, const uint8_t *piece, size_t length)
{
    switch (kind % 6) {
    case 0:
        for (size_t i = 0; i < length; i++) {
            send_to_device(piece[i]);
        }
        break;
    case 1:
        send_frame(piece, length);
        break;
    case 2:
        send_samples(piece, length, hil.results_made);
        break;
    case 3:
        send_samples(piece, length, hil.results_confirmed); /* fills the backlog */
        break;
    case 4:
        for (size_t i = 0; i < length; i++) {
            bf_hil_live_sample(&hil, (int16_t)((piece[i] - 128) * kind));
        }
        break;
    default:
        bf_hil_live_gap(&hil, (uint32_t)piece[0] << (length % 25));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const bf_hil_board board = {"fuzz", 64, hear_reply, set_sampling, NULL};
    const uint8_t hello = 0x01;

    bf_hil_init(&hil, &state, &board);
    while (size > 2) {
        const size_t length = data[1] < size - 2 ? data[1] + 1U : size - 2;

        play(data[0], data + 2, length < UINT8_MAX ? length : UINT8_MAX);
        if ((uint8_t)(hil.results_made - hil.results_confirmed) > BF_HIL_BACKLOG) {
            abort(); /* a result was overwritten before the host had it */
        }
        data += 2 + length;
        size -= 2 + length;
    }

    /* Whatever came before, the device still answers. */
    reply_count = 0;
    send_frame(&hello, 1);
    if (reply_count == 0) {
        abort();
    }
    return 0;
}
