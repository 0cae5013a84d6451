buchi: 1
resolution: 0.25
origin: [0.0, 0.0, 0.0]
grid: |
  TTTTTTTTTTTT@TTTTTTTTTTT
  T..........T@T.........T
  T...........T..........T
  T......................T
  T...........T..........T
  T..........T@T.........T
  T..........T@T.........T
  T..........T@T.........T
  T..........T@T.........T
  T...........T..........T
  T......................T
  T...........T..........T
  T..........T@T.........T
  TTTTTTTTTTTT@TTTTTTTTTTT
moves: 8
obstacle_radius: 0.25
clearance: 0.25
labels:
  "dock": ["2,10"]
  "desk": ["2,3"]
  "shelf": ["21,10"]
  "wet": ["12,3", "12,2", "12,4"]
events: ["request"]
blocked: ["18,9", "7,10", "11,10", "12,10", "13,10", "17,10", "18,10", "19,10", "18,11"]
start: ["6,10"]
mission: "F dock & F shelf & G(request -> F desk)"
soft:
  - "G !wet"
