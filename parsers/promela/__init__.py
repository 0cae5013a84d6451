"""Private: Promela text to a syntax tree, by way of the preprocessor, inline expansion and the grammar."""
