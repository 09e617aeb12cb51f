# Two straps on a film, with most keys of a model file.
name: straps
units: mm
parameters: {length: 12, gap: 0.5}
materials:
  film: {permittivity: 3.2, loss_tangent: 0.01, measured_at: 1 MHz}
  alloy: {conductivity: 2e7}
bodies:
  go: {material: copper, box: [0, 0, 0, length, 3, 1]}
  back:
    material: alloy
    trace: {path: [[0, 1.5, 1.5 + gap], [length, 1.5, 1.5 + gap]], width: 3, thickness: 1}
  film: {material: film, box: [0, 0, 1, length, 3, 1 + gap]}
terminals:
  a: {at: [0, 1.5, 0.5]}
  b: {at: [length, 1.5, 0.5]}
  c: {in_box: [-1, -1, 1 + gap, 0.1, 4, 3]}
  d: {at: [length, 1.5, 1.5 + gap]}
connect: [[b, d]]
ports: {loop: [a, c]}
limits: {loop: {inductance: loop, max: 10 nH}}
frequencies: [1 kHz, 1 MHz, 100 MHz]
physics: darwin
conductors: lossy
boundary: open
gauge: vacuum
solver: reduced
skin_effect: joined
accuracy: 3%
lumped_at: 1 MHz
mesh: {order: 2, adapt: true, max_unknowns: 500000, time_limit: 100}
