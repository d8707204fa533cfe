#include "bf_hil_replies.h"

enum {
    IDENTITY = 0x81,
    STATUS = 0x82,
    BEAT = 0x83,
    RHYTHM = 0x84,
    TRACE = 0x85
};

static void put_vitals(bf_hil *hil)
{
    bf_signal signal = bf_signal_status(hil->state);

    if (signal == BF_SIGNAL_NO_ECG && !hil->host_knows_no_ecg) {
        signal = BF_SIGNAL_FLAT;
    }
    bf_hil_put_u8(&hil->writer, (uint8_t)signal);
    bf_hil_put_u16(&hil->writer, bf_heart_rate_bpm(hil->state));
#ifdef BF_USES_EVENTS
    if (hil->host_wants_events) {
        bf_hil_put_u8(&hil->writer, (uint8_t)bf_events(hil->state));
    }
#endif
}

static void put_votes_and_features(bf_hil_writer *out, const uint16_t *votes,
                                   const int16_t *features, uint8_t feature_count)
{
    for (uint8_t i = 0; i < BF_CLASS_COUNT; i++) {
        bf_hil_put_u16(out, votes[i]);
    }
    for (uint8_t i = 0; i < feature_count; i++) {
        bf_hil_put_u16(out, (uint16_t)features[i]);
    }
}

void bf_hil_send_identity(bf_hil *hil, bool with_revision, bool with_events)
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
#ifdef BF_USES_RHYTHM
    bf_hil_put_text(out, BF_RHYTHM_MODEL_HASH);
#else
    bf_hil_put_text(out, "");
#endif
    if (with_revision) {
        bf_hil_put_u8(out, BF_PIPELINE_REVISION);
    }
#ifdef BF_USES_EVENTS
    if (with_revision && with_events) {
        bf_hil_put_text(out, BF_EVENTS_HASH);
    }
#else
    (void)with_events;
#endif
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
#ifdef BF_USES_EVENTS
    if (hil->host_wants_events) {
        bf_hil_put_u16(out, (uint16_t)hil->state->events.evidence);
        bf_hil_put_u16(out, hil->events_digest);
    }
#endif
    bf_hil_end(out);
}

void bf_hil_send_beat(bf_hil *hil, uint8_t number)
{
    const bf_beat *beat = &hil->backlog[number % BF_HIL_BACKLOG];
    bf_hil_writer *out = &hil->writer;

    bf_hil_begin(out, BEAT);
    bf_hil_put_u8(out, number);
    bf_hil_put_u32(out, beat->sample);
    bf_hil_put_u8(out, (uint8_t)beat->label);
    bf_hil_put_u8(out, beat->confidence);
    bf_hil_put_u16(out, beat->rr_samples);
    put_votes_and_features(out, beat->votes, beat->features, BF_FEATURE_COUNT);
    bf_hil_end(out);
}

void bf_hil_send_rhythm(bf_hil *hil)
{
#ifdef BF_USES_RHYTHM
    bf_hil_writer *out = &hil->writer;
    bf_rhythm rhythm;

    bf_rhythm_assess(hil->state, &rhythm);
    bf_hil_begin(out, RHYTHM);
    bf_hil_put_u32(out, hil->position);
    bf_hil_put_u8(out, (uint8_t)rhythm.label);
    bf_hil_put_u8(out, rhythm.confidence);
    put_votes_and_features(out, rhythm.votes, rhythm.features, BF_RHYTHM_FEATURE_COUNT);
    bf_hil_end(out);
#else
    (void)hil;
#endif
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
