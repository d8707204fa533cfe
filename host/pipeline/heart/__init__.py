"""Whether the detections come from a heart, from noise, or from flutter."""
