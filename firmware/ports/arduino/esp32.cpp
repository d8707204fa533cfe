/* ESP32. Not built by the tests. */
#include <esp_timer.h>

#include "chip.h"

/* GPIO34 is on ADC1, which works while the radio is on. */
const chip_description chip = {"esp32", 12, 34, 32, 33};

static esp_timer_handle_t timer;

/* analogRead() takes a lock, so it needs esp_timer's task and not an interrupt. */
void chip_timer_start()
{
    if (timer == nullptr) {
        esp_timer_create_args_t settings = {};
        settings.callback = [](void *) { take_sample(); };
        settings.dispatch_method = ESP_TIMER_TASK;
        ESP_ERROR_CHECK(esp_timer_create(&settings, &timer));
    }
    ESP_ERROR_CHECK(esp_timer_start_periodic(timer, SAMPLE_PERIOD_US));
}

void chip_timer_stop()
{
    if (timer != nullptr) {
        esp_timer_stop(timer);
        delay(1); /* a sample may be under way on the other core */
    }
}
