"""The command line, one file to a subcommand. It may use every other part, and none uses it."""
