# A courier robot in an office, as a weighted graph.
# Expected: the mission is feasible; lift_to_lobby holds; charges is violated.
buchi: 1
name: Office delivery
states:
  lobby: [post]
  lift: [riding]
  stairs_door: []
  corridor: []
  office: [desk]
  closet: [charger]
edges:
  - {from: lobby, to: lift, weight: 4, both_ways: true}
  - {from: lift, to: corridor, weight: 4, both_ways: true}
  - {from: corridor, to: office, weight: 2, both_ways: true}
  - {from: lobby, to: closet, both_ways: true}
  - [corridor, stairs_door, 1]
  - [stairs_door, office, 0.5]
start: closet
mission: G F post & G F desk & G F charger
properties:
  lift_to_lobby: G(desk -> (!post W riding))
  charges: G F charger
