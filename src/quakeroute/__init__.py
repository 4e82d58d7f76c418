"""Earthquake-relief planning: depots, stock, truck tours and flights."""

__version__ = "0.1.0"
