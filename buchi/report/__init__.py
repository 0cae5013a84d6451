"""Private: results written for people and for programs."""
