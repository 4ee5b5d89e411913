"""Flows obey Kirchhoff's voltage law, and an arc can be made of several lines."""

TOPIC = "Network"
SECTIONS = ["lines", "line_expansion", "voltage_law"]
