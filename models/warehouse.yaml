# A robot ferries goods from a shelf in the store room to the dock, and keeps off the wet floor.
# The store room has one open door, at 12,2. A second one, at 12,8, is shut.
# Expected: the mission is feasible; stays_dry is violated, since nothing forces the robot to avoid the puddle.
buchi: 1
name: Warehouse
grid: |
  #######################
  #...........#.........#
  #...###.###.......###.#
  #...........#.###.###.#
  #...###.###.#.###.....#
  #...........#.....###.#
  #...###.###.#.###.###.#
  #...........#.###.....#
  #...........#.....###.#
  #...........#.........#
  #######################
labels:
  dock: 1,9
  shelf: 21,4
  wet: 5,7..7,8
start: 1,1
mission: G F dock & G F shelf & G !wet
properties:
  stays_dry: G !wet
