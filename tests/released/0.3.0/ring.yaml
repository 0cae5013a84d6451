buchi: 1
states: {s0: [p0], s1: [p1], s2: [p2], s3: [p3], s4: [p4], s5: [p5]}
edges: [[s0, s1], [s1, s2], [s2, s3], [s3, s4], [s4, s5], [s5, s0], [s0, s0]]
start: s0
