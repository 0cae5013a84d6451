"""A robot on a real floor: obstacles that come and go, measured poses, and routes of straight lines.

Maps and graphs each have their own kind of `Obstacles` and `Locator`.
"""
