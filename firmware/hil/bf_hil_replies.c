#include "bf_hil_replies.h"

enum {
    IDENTITY = 0x81,
    STATUS = 0x82,
    BEAT = 0x83,
    TRACE = 0x85
};

static void put_vitals(bf_hil *hil)
{
    bf_hil_put_u8(&hil->writer, (uint8_t)bf_signal_status(hil->state));
    bf_hil_put_u16(&hil->writer, bf_heart_rate_bpm(hil->state));
}

void bf_hil_send_identity(bf_hil *hil)
{
    bf_hil_writer *out = &hil->writer;

    bf_hil_begin(out, IDENTITY);
    bf_hil_put_u8(out, BF_HIL_PROTOCOL_VERSION);
    bf_hil_put_u8(out, BF_HIL_PAYLOAD_BYTES);
    bf_hil_put_u16(out, hil->board.receive_bytes);
    bf_hil_put_u16(out, hil->board.stack_peak_bytes ? hil->board.stack_peak_bytes() : 0);
    bf_hil_put_text(out, hil->board.name);
    bf_hil_put_text(out, BF_MODEL_NAME);
    bf_hil_put_text(out, BF_MODEL_HASH);
    bf_hil_put_text(out, ""); /* no rhythm model */
    bf_hil_end(out);
}

void bf_hil_send_status(bf_hil *hil, uint8_t ticket)
{
    bf_hil_writer *out = &hil->writer;

    bf_hil_begin(out, STATUS);
    bf_hil_put_u8(out, ticket);
    bf_hil_put_u8(out, hil->mode);
    bf_hil_put_u16(out, (uint16_t)hil->position);
    bf_hil_put_u8(out, hil->results_made);
    put_vitals(hil);
    bf_hil_end(out);
}

void bf_hil_send_result(bf_hil *hil, uint8_t number)
{
    const bf_beat *beat = &hil->backlog[number % BF_HIL_BACKLOG];
    bf_hil_writer *out = &hil->writer;

    bf_hil_begin(out, BEAT);
    bf_hil_put_u8(out, number);
    bf_hil_put_u32(out, beat->sample);
    bf_hil_put_u8(out, (uint8_t)beat->label);
    bf_hil_put_u8(out, beat->confidence);
    bf_hil_put_u16(out, beat->rr_samples);
    for (uint8_t i = 0; i < BF_CLASS_COUNT; i++) {
        bf_hil_put_u16(out, beat->votes[i]);
    }
    for (uint8_t i = 0; i < BF_FEATURE_COUNT; i++) {
        bf_hil_put_u16(out, (uint16_t)beat->features[i]);
    }
    bf_hil_end(out);
}

void bf_hil_send_trace(bf_hil *hil, int16_t sample)
{
    bf_hil_writer *out = &hil->writer;

    bf_hil_begin(out, TRACE);
    bf_hil_put_u32(out, hil->position - 1);
    bf_hil_put_u16(out, (uint16_t)sample);
    put_vitals(hil);
    bf_hil_end(out);
}
