/* Constant tables stay in flash. On AVR that takes an attribute, and special reads. */
#ifndef BF_PROGRAM_MEMORY_H
#define BF_PROGRAM_MEMORY_H

#include <stdint.h>

#ifdef __AVR__
#include <avr/pgmspace.h>
#define BF_ROM PROGMEM
#define bf_rom_u8(address) ((uint8_t)pgm_read_byte(address))
#define bf_rom_i16(address) ((int16_t)pgm_read_word(address))
#else
#define BF_ROM
#define bf_rom_u8(address) (*(address))
#define bf_rom_i16(address) (*(address))
#endif

#endif
