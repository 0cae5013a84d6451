"""From a program and its reductions to native code. It may use the stages up to `reduce`."""
