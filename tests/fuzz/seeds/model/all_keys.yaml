name: seed
units: mil
parameters: {gap: "max(2*w, sqrt(2)^3)", w: 0.1 mm}
materials: {core: {permeability: 800, conductivity: 2 MS/m}, board: {permittivity: 4.4, loss_tangent: 0.02, measured_at: 1 GHz}}
bodies:
  plate: &plate {material: brass, box: [9, 9, w, 0, 0, 0], holes: [{sphere: {center: [4, 4, 0], radius: 1}}]}
  copy: {<<: *plate, material: tin}
  pin: {material: core, cylinder: {from: [0, 0, 0], to: [0, 0, gap], radius: 1}}
  bond: {material: gold, wire: {path: [[0, 0, 0], [2, 0, 2], [6, 0, 0]], radius: 0.15}}
  track: {material: board, trace: {path: [[0, 0, 0], [9, 0, 0]], width: 1, thickness: 1, width_direction: [0, 0, 1]}}
terminals: {a: {at: [0, 0, 0], radius: 1}, b: {in_box: [0, 0, 0, 1, 1, 1]}, c: {face: 3}, d: {body: bond}, e: {group: x}}
ports: {p: [a, b], q: [c, ref]}
connect: [[b, d]]
frequencies: {from: 1 kHz, to: 1meg, per_decade: 2}
physics: full-wave
accuracy: 2%
boundary: {kind: electric, radius: 500}
mesh: {order: 1, size: 2, adapt: no, max_unknowns: 1e5, time_limit: 9}
limits: {l: {inductance: [p, q], max: 5 nH, at: 1 MHz}, f: {resonance: lowest, min: 1 GHz}}
sweep: {w: [1, 2]}
