# Aluminium bond wires in parallel, from a die to a lead at the same level.
units: mm
physics: mqs
frequencies: {from: 1 kHz, to: 100 MHz}
parameters: {span: 8, d: 0.3, n: 2, height: 0.25*span}
bodies:
  wire:
    material: aluminium
    wire:
      path: [[0, 0, 0], [0.25*span, 0, height], [0.6*span, 0, height], [span, 0, 0]]
      radius: d/2
    repeat: {count: n, step: [0, 0.8, 0]}
terminals:
  die: {at: [0, 0, 0]}
  lead: {at: [span, 0, 0]}
sweep: {span: [6, 10, 16], d: [0.075, 0.125, 0.2, 0.3], n: [1, 2, 4]}
