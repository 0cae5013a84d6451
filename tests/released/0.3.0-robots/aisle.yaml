buchi: 1
states: {gate: [], corner: [], shelf: [goal], side: [], back: []}
positions: {gate: [0, 0, L1], corner: [4, 3, L1], shelf: [8, 0, L1], side: [4, -4, L1], back: [4, 8, L1]}
radius: 0.3
edges:
  - {from: gate, to: shelf, weight: 8, both_ways: true}
  - {from: gate, to: corner, weight: 5, both_ways: true}
  - [corner, shelf, 5]
  - [gate, side, 6]
  - [side, shelf, 6]
  - [gate, back, 9]
  - [back, shelf, 9]
  - [shelf, shelf, 0]
labels:
  wet: 3m,-1m..5m,1m
start: gate
mission: F goal & G !wet
