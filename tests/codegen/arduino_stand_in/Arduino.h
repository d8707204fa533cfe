/* As much of Arduino as the sketches use, on this computer. Standard input feeds the serial port
 * or, as int16, the ADC; a negative value is a lead that is off. The program ends with its input.
 */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <iostream>

#define F(text) text
enum {
    LOW,
    HIGH,
    INPUT,
    OUTPUT,
    A0
};

inline int16_t latest_conversion;
inline unsigned long now_us;

inline int analogRead(int)
{
    if (fread(&latest_conversion, 2, 1, stdin) != 1) {
        exit(0);
    }
    return latest_conversion;
}
inline int digitalRead(int)
{
    return latest_conversion < 0;
}
inline void digitalWrite(int, int)
{
}
inline void pinMode(int, int)
{
}
inline void tone(int, unsigned, unsigned long)
{
}
inline void delay(unsigned long)
{
}
inline void yield()
{
}
inline unsigned long micros()
{
    return now_us += 1000;
}

inline void print_hex(const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        printf("%02x", bytes[i]);
    }
    printf("\n");
}

inline struct SerialPort {
    void begin(unsigned long)
    {
    }
    int available()
    {
        return 63;
    }
    int read()
    {
        const int byte = getchar();
        if (byte == EOF && was_empty) {
            exit(0);
        }
        was_empty = byte == EOF;
        return byte;
    }
    void readBytes(uint8_t *bytes, size_t count)
    {
        if (fread(bytes, 1, count, stdin) != count) {
            exit(0);
        }
    }
    void write(const uint8_t *bytes, size_t count)
    {
        print_hex(bytes, count);
    } /* one packet */
    template <typename T> void print(T value)
    {
        std::cout << value;
    }
    template <typename T> void println(T value)
    {
        std::cout << value << '\n';
    }
    bool was_empty;
} Serial;
