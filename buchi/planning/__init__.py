"""Plans that follow the weights: a lap through waypoints, the way to it, and a robot's place on them.

`check` and the dynamic mode share it. It may use `emptiness` and what lies below that.
"""
