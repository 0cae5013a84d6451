"""Private: a model that changes, and the engines that keep its verdict up to date."""
