"""Private: the command line, one file to a subcommand."""
