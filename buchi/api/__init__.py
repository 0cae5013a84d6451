"""The functions and classes that users import, by way of `buchi`. It may use `report` and what lies below that."""
