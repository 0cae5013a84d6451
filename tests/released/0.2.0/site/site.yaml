buchi: 1
map: floor.yaml
labels:
  dock: -0.25m,2.25m
  shelf: 8,1..8,2
  wet: 5,2
start: 1,1
mission: G F dock & G F shelf
soft: [G !wet]
