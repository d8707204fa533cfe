/* An Arduino sketch that `beatforest hil` can test. It needs the library from
 * `beatforest export --with-hil`; test.sh, beside this file, does it all. */
#include <beatforest.h>
#include <bf_hil.h>

static bf_state state;
static bf_hil hil;

static void send_byte(uint8_t value)
{
    Serial.write(value);
}

void setup()
{
    /* The Uno's Serial holds 63 bytes. The host never has more than that on the way. */
    const bf_hil_board board = {"my-sketch", 63, send_byte, NULL, NULL};

    Serial.begin(115200);
    Serial.println(F("my sketch is up")); /* the host skips text between frames */
    bf_hil_init(&hil, &state, &board);
}

void loop()
{
    while (Serial.available() > 0) {
        bf_hil_receive(&hil, (uint8_t)Serial.read());
    }
}
