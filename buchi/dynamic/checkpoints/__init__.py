"""All of a session as one file of plain data, and back. It may use the rest of `dynamic`."""
