"""The bits of bf_events. Twin: beatforest_events.h."""

from enum import IntFlag


class Event(IntFlag):
    PAUSE = 0x01
    BRADYCARDIA = 0x02
    TACHYCARDIA = 0x04
    BIGEMINY = 0x08
    VT = 0x10
    VF = 0x20


EVENT_NAMES = {
    Event.PAUSE: "pause",
    Event.BRADYCARDIA: "bradycardia",
    Event.TACHYCARDIA: "tachycardia",
    Event.BIGEMINY: "bigeminy",
    Event.VT: "ventricular tachycardia",
    Event.VF: "ventricular flutter or fibrillation",
}
