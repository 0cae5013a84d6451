"""From the syntax trees of a model and a property to a program. Of the other stages it may use `program`."""
