# A workshop of 9 by 5 metres, drawn for this project: a hall with a bench, a store behind two doors, and a closet.
image: map.pgm
mode: trinary
resolution: 0.05
origin: [-1.0, -1.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
