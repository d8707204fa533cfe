#include "bf_hil_frame.h"

enum {
    DELIMITER = 0xC0,
    ESCAPE = 0xDB,
    ESCAPED_DELIMITER = 0xDC,
    ESCAPED_ESCAPE = 0xDD
};

#define CRC_START UINT32_C(0xFFFFFFFF)
#define CRC_POLYNOMIAL UINT32_C(0xEDB88320)
#define CRC_RESIDUE UINT32_C(0xDEBB20E3) /* what any payload followed by its own CRC leaves */

/* Bit by bit: a table would cost 1 KB, and the serial line is slower than this. */
static uint32_t crc_add(uint32_t crc, uint8_t byte)
{
    crc ^= byte;
    for (uint8_t bit = 0; bit < 8; bit++) {
        crc = (crc & 1U) ? (crc >> 1) ^ CRC_POLYNOMIAL : crc >> 1;
    }
    return crc;
}

static bool holds_sound_frame(const bf_hil_reader *reader)
{
    uint32_t crc = CRC_START;

    if (reader->spoiled || reader->escaped || reader->count <= BF_HIL_CRC_BYTES) {
        return false;
    }
    for (uint8_t i = 0; i < reader->count; i++) {
        crc = crc_add(crc, reader->bytes[i]);
    }
    return crc == CRC_RESIDUE;
}

static void keep(bf_hil_reader *reader, uint8_t byte)
{
    if (reader->count < sizeof reader->bytes) {
        reader->bytes[reader->count++] = byte;
    } else {
        reader->spoiled = true;
    }
}

uint8_t bf_hil_read(bf_hil_reader *reader, uint8_t byte)
{
    uint8_t length = 0;

    if (byte == DELIMITER) {
        if (holds_sound_frame(reader)) {
            length = (uint8_t)(reader->count - BF_HIL_CRC_BYTES);
        }
        reader->count = 0;
        reader->escaped = false;
        reader->spoiled = false;
    } else if (reader->escaped) {
        reader->escaped = false;
        if (byte == ESCAPED_DELIMITER) {
            keep(reader, DELIMITER);
        } else if (byte == ESCAPED_ESCAPE) {
            keep(reader, ESCAPE);
        } else {
            reader->spoiled = true;
        }
    } else if (byte == ESCAPE) {
        reader->escaped = true;
    } else {
        keep(reader, byte);
    }
    return length;
}

void bf_hil_begin(bf_hil_writer *writer, uint8_t type)
{
    writer->crc = CRC_START;
    writer->send(DELIMITER); /* cuts off any noise that came before */
    bf_hil_put_u8(writer, type);
}

void bf_hil_put_u8(bf_hil_writer *writer, uint8_t value)
{
    writer->crc = crc_add(writer->crc, value);
    if (value == DELIMITER || value == ESCAPE) {
        writer->send(ESCAPE);
        writer->send(value == DELIMITER ? ESCAPED_DELIMITER : ESCAPED_ESCAPE);
    } else {
        writer->send(value);
    }
}

void bf_hil_put_u16(bf_hil_writer *writer, uint16_t value)
{
    bf_hil_put_u8(writer, (uint8_t)value);
    bf_hil_put_u8(writer, (uint8_t)(value >> 8));
}

void bf_hil_put_u32(bf_hil_writer *writer, uint32_t value)
{
    bf_hil_put_u16(writer, (uint16_t)value);
    bf_hil_put_u16(writer, (uint16_t)(value >> 16));
}

void bf_hil_put_text(bf_hil_writer *writer, const char *text)
{
    do {
        bf_hil_put_u8(writer, (uint8_t)*text);
    } while (*text++ != '\0');
}

void bf_hil_end(bf_hil_writer *writer)
{
    bf_hil_put_u32(writer, ~writer->crc);
    writer->send(DELIMITER);
}
