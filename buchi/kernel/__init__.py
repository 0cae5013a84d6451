"""Private: memory, atomics and metering for compiled code."""
