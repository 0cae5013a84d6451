buchi: 1
obstacle_radius: 0.3
states:
  - "gate"
  - "corner"
  - "shelf"
  - "side"
  - "back"
positions:
  "gate": [0.0, 0.0, "L1"]
  "corner": [4.0, 3.0, "L1"]
  "shelf": [8.0, 0.0, "L1"]
  "side": [4.0, -4.0, "L1"]
  "back": [4.0, 8.0, "L1"]
labels:
  "goal": ["shelf"]
  "wet": []
edges:
  - ["gate", "shelf", 8]
  - ["gate", "corner", 5]
  - ["gate", "side", 6]
  - ["gate", "back", 9]
  - ["corner", "gate", 5]
  - ["shelf", "gate", 8]
  - ["shelf", "shelf", 0]
  - ["side", "shelf", 6]
  - ["back", "shelf", 9]
  - ["corner", "shelf", 5]
across_lanes:
  labels:
    "wet": ["3m,-1m..5m,1m"]
  blocked: ["5.5m,1m..6.5m,2m"]
start: ["gate"]
mission: "F goal & G !wet"
