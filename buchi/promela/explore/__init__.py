"""The states of a compiled program, packed and stored for a search. It may use the stages up to `compile`."""
