buchi: 1
resolution: 0.5
origin: [-1.0, 0.0, 0.0]
grid: |
  @@@@@@@@@@
  @....@...@
  @........@
  @....@...@
  @........@
  @@@@@@@@@@
labels:
  "dock": ["1,1"]
  "shelf": ["8,1", "8,2"]
  "wet": ["5,2"]
removed:
  - ["1,1", "1,2"]
  - ["2,1", "3,1"]
edges:
  - ["1,1", "1,2", 4]
blocked: ["5,4"]
start: ["4,2"]
mission: "G F dock & G F shelf"
soft:
  - "G !wet"
