"""Results written for people and for programs; nothing below it prints. It may use every part up to `dynamic`."""
