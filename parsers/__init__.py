"""Private: text to models, one module to a format. Installed as `buchi.parsers`."""
