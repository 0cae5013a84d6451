buchi: 1
grid: ['.....', '.###.', '.....', '####.', '####.']
labels: {dock: '0,0', shelf: '4,0', wet: '2,2', lamp: '4,4'}
start: 0,0
mission: G F dock & G F shelf & G F lamp
soft: [G !wet]
