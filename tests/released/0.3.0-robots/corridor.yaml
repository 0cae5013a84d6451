buchi: 1
resolution: 0.5
origin: [0, 0, 0]
clearance: 0.5
grid: |
  @@@@@@@@@@@@@@@@
  @..............@
  @..............@
  @..............@
  @..............@
  @..............@
  @@@@@@@@@@@@@@@@
labels: {dock: "1,1", shelf: "14,1"}
start: 1,1
mission: G F dock & G F shelf
