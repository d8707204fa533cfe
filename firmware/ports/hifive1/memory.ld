/* FE310-G000. The Rev A's bootloader jumps 4 MB into the flash; the Rev B's, 64 KB. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x20400000, LENGTH = 12M
    RAM (rw) : ORIGIN = 0x80000000, LENGTH = 16K
}

ENTRY(reset)
INCLUDE ports/bare_metal/sections.ld
