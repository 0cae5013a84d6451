# Two rooms. The lower door is the cell 12,10, and the upper one is 12,3.
buchi: 1
map: floor.yaml
radius: 0.25
moves: 8
clearance: 0.25
events: [request]
labels:
  dock: 2,10
  desk: 2,3
  shelf: 21,10
  wet: 12,2..12,4
start: 2,10
mission: F dock & F shelf & G(request -> F desk)
soft: [G !wet]
