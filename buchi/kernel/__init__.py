"""Vectors, atomics and metering for compiled code. It may use `base`."""
