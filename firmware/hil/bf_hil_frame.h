/* Frames on a byte stream: a payload and its CRC-32, delimited and escaped as in SLIP (RFC 1055).
 * Twin: hil/link/frames.py. */
#ifndef BF_HIL_FRAME_H
#define BF_HIL_FRAME_H

#include <stdbool.h>
#include <stdint.h>

#define BF_HIL_CRC_BYTES 4

/* The longest payload that can be received. Those sent are not buffered and have no limit. */
#ifdef __AVR__
#define BF_HIL_PAYLOAD_BYTES 58
#else
#define BF_HIL_PAYLOAD_BYTES 250
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* All zeros is a reader between frames. */
typedef struct {
    uint8_t bytes[BF_HIL_PAYLOAD_BYTES + BF_HIL_CRC_BYTES];
    uint8_t count;
    bool escaped;
    bool spoiled; /* too long or wrongly escaped: skip to the next delimiter */
} bf_hil_reader;

typedef struct {
    void (*send)(uint8_t byte);
    uint32_t crc;
} bf_hil_writer;

/* Take a byte. If it ends a sound frame, return the length of the payload, which stays in
 * reader->bytes until the next call. Otherwise return 0. */
uint8_t bf_hil_read(bf_hil_reader *reader, uint8_t byte);

/* Send a frame: begin, put each field (least significant byte first), end. */
void bf_hil_begin(bf_hil_writer *writer, uint8_t type);
void bf_hil_put_u8(bf_hil_writer *writer, uint8_t value);
void bf_hil_put_u16(bf_hil_writer *writer, uint16_t value);
void bf_hil_put_u32(bf_hil_writer *writer, uint32_t value);
void bf_hil_put_text(bf_hil_writer *writer, const char *text); /* with its closing zero */
void bf_hil_end(bf_hil_writer *writer);

#ifdef __cplusplus
}
#endif

#endif
