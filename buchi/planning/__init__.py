"""Plans that follow the weights, made on two levels: fields cross the floor, and an overview orders the goals.

Nothing here knows of edits or sessions, and a property is only ever stepped forwards.
"""
