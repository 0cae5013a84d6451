"""What one check of a program saves the next: its verdict, its counterexample, and the graph that it has explored."""
