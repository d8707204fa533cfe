/* STM32F401RE. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 512K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 96K
}

ENTRY(bare_metal_start)
INCLUDE ports/bare_metal/sections.ld
