/* Compiles without a warning only while each public name keeps its type or its value. */
#include "beatforest.h"
#include "beatforest_events.h"
#include "beatforest_rhythm.h"
#include "bf_bluetooth.h"
#include "bf_hil.h"
#include "bf_resampler.h"
#include "bf_scaler.h"

void (*init)(bf_state *) = bf_init;
bool (*push)(bf_state *, int16_t, bf_beat *) = bf_push;
bool (*push_many)(bf_state *, const int16_t *, size_t, size_t *, bf_beat *) = bf_push_many;
void (*gap)(bf_state *, uint32_t) = bf_gap;
bool (*flush)(bf_state *, bf_beat *) = bf_flush;
bf_signal (*signal_status)(const bf_state *) = bf_signal_status;
uint16_t (*heart_rate_bpm)(const bf_state *) = bf_heart_rate_bpm;

bf_beat beat;
uint32_t *beat_sample = &beat.sample;
char *beat_label = &beat.label;
uint8_t *beat_confidence = &beat.confidence;
uint16_t *beat_rr_samples = &beat.rr_samples;
int16_t (*beat_features)[BF_FEATURE_COUNT] = &beat.features;
uint16_t (*beat_votes)[BF_CLASS_COUNT] = &beat.votes;

void (*rhythm_assess)(const bf_state *, bf_rhythm *) = bf_rhythm_assess;

bf_rhythm rhythm;
char *rhythm_label = &rhythm.label;
uint8_t *rhythm_confidence = &rhythm.confidence;
int16_t (*rhythm_features)[BF_RHYTHM_FEATURE_COUNT] = &rhythm.features;
uint16_t (*rhythm_votes)[BF_CLASS_COUNT] = &rhythm.votes;

unsigned (*events)(const bf_state *) = bf_events;

bool (*scaler_init)(bf_scaler *, uint32_t) = bf_scaler_init;
int16_t (*scaler_push)(bf_scaler *, int32_t) = bf_scaler_push;

void (*bluetooth_init)(bf_bluetooth *) = bf_bluetooth_init;
void (*add_interval)(bf_bluetooth *, uint16_t) = bf_bluetooth_add_interval;
uint8_t (*measurement)(bf_bluetooth *, uint16_t, bool, uint8_t *) = bf_bluetooth_measurement;

bool (*resampler_init)(bf_resampler *, uint16_t) = bf_resampler_init;
uint8_t (*resampler_push)(bf_resampler *, int16_t, int16_t *) = bf_resampler_push;
uint32_t (*resampler_gap)(bf_resampler *, uint32_t) = bf_resampler_gap;

void (*hil_init)(bf_hil *, bf_state *, const bf_hil_board *) = bf_hil_init;
void (*hil_receive)(bf_hil *, uint8_t) = bf_hil_receive;
void (*hil_live_sample)(bf_hil *, int16_t) = bf_hil_live_sample;
void (*hil_live_gap)(bf_hil *, uint32_t) = bf_hil_live_gap;

void send(uint8_t byte);
bool set_sampling(bool on);
uint16_t stack_peak_bytes(void);
const bf_hil_board board = {"name", 64, send, set_sampling, stack_peak_bytes};

const char *texts[] = {BF_MODEL_NAME, BF_MODEL_HASH, BF_RHYTHM_MODEL_NAME, BF_RHYTHM_MODEL_HASH};

#define PROMISE(condition) extern char promise_is_kept[(condition) ? 1 : -1]

PROMISE(BF_SAMPLE_RATE_HZ == 150 && BF_CLASS_COUNT == 4);
PROMISE(BF_SIGNAL_OK == 0 && BF_SIGNAL_LEAD_OFF == 1);
PROMISE(BF_SIGNAL_FLAT == 2 && BF_SIGNAL_SATURATED == 3 && BF_SIGNAL_NO_ECG == 4);
PROMISE(BF_PIPELINE_REVISION >= 2);
PROMISE(BF_EVENT_PAUSE == 1 && BF_EVENT_BRADYCARDIA == 2 && BF_EVENT_TACHYCARDIA == 4);
PROMISE(BF_EVENT_BIGEMINY == 8 && BF_EVENT_VT == 16 && BF_EVENT_VF == 32);
PROMISE(BF_RHYTHM_STEP_SAMPLES > 0);
PROMISE(BF_RESAMPLER_MIN_RATE_HZ <= 100 && BF_RESAMPLER_MAX_RATE_HZ >= 1000);
PROMISE(BF_RESAMPLER_MAX_OUTPUTS == 2);
