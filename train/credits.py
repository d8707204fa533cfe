"""Whose labels a model rests on. Its file names them."""

from collections.abc import Collection

_CREDITS = {
    "vfdb": "MIT-BIH Malignant Ventricular Ectopy Database (Greenwald), ODC-By 1.0",
    "cudb": "Creighton University Ventricular Tachyarrhythmia Database (Nolle et al.), ODC-By 1.0",
    "mitdb": "MIT-BIH Arrhythmia Database (Moody and Mark), ODC-By 1.0",
    "svdb": "MIT-BIH Supraventricular Arrhythmia Database (Greenwald), ODC-By 1.0",
    "nstdb": "MIT-BIH Noise Stress Test Database (Moody, Muldrow and Mark), ODC-By 1.0",
    "challenge-2017": "PhysioNet/CinC Challenge 2017 (Clifford et al.), ODC-By 1.0",
}


def credits_for(databases: Collection[str | None]) -> list[str]:
    return [text for name, text in _CREDITS.items() if name in databases]
