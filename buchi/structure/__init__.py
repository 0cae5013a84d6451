"""Private: cycle enumeration and graph analysis."""
