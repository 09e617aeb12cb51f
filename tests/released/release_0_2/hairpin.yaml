# A hairpin of segments over a plane, with keys that came with release 0.2.
name: hairpin
units: mm
parameters: {height: 1.5}
nodes: {a: [2, 4, height], b: [14, 4, height], c: [14, 4, 0]}
segments:
  run: {material: copper, from: a, to: b, width: 1, thickness: 0.2}
  post: {material: copper, from: b, to: c, radius: 0.3}
planes:
  ground:
    material: copper
    corners: [[0, 0, 0], [16, 0, 0], [16, 8, 0]]
    thickness: 0.2
    cells: [8, 4]
    holes: [{point: [8, 0, 0]}]
    nodes: {near: [2, 4, 0], far: [14, 4, 0]}
joints: [[c, far]]
terminals: {in: {node: a}, out: {node: near}}
ports: {loop: [in, out]}
frequencies: [1 kHz, 1 MHz, 100 MHz]
method: integral
filaments: auto
physics: mqs
accuracy: 3%
lumped_at: 1 MHz
time_budget: 5 min
