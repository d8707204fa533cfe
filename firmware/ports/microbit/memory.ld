/* nRF51822-QFAA, without a SoftDevice. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 256K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}

ENTRY(bare_metal_start)
INCLUDE ports/bare_metal/sections.ld
