/* The messages that the device sends. Twin: hil/link/messages.py. */
#ifndef BF_HIL_REPLIES_H
#define BF_HIL_REPLIES_H

#include "bf_hil.h"

#ifdef BF_USES_RHYTHM
#include "beatforest_rhythm.h"
#endif
#ifdef BF_USES_EVENTS
#include "beatforest_events.h"
#endif

void bf_hil_send_identity(bf_hil *hil, bool with_revision, bool with_events);
void bf_hil_send_status(bf_hil *hil, uint8_t ticket);
void bf_hil_send_beat(bf_hil *hil, uint8_t number);
void bf_hil_send_trace(bf_hil *hil, int16_t sample);
void bf_hil_send_rhythm(bf_hil *hil); /* sends nothing without the rhythm option */

#endif
