"""What each action reads, writes and may fail on, and the reductions that follow from that.

Of the other stages it may use `program` and `lower`.
"""
