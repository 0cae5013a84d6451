"""Results for people at a terminal, drawn with rich. It uses neither the writers nor the pictures."""
