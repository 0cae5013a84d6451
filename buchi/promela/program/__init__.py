"""What the stages hand to each other: the lowered program, the layout of its states, and schedules.

It uses no other stage.
"""
