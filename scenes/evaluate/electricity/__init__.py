"""The electricity stage: hours, wiring and the inverter."""
