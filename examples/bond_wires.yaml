# A library of aluminium bond wires:  stray library bond_wires.yaml
name: bond
units: mm
physics: mqs
parameters: {span: 6, d: 0.3}

bodies:
  wire:
    material: aluminium
    wire:
      radius: d/2
      path: [[0, 0, 0], [0, 0, 0.8], [span/3, 0, 2], [2*span/3, 0, 2], [span, 0, 0.8], [span, 0, 0]]

terminals:
  die: {at: [0, 0, 0]}
  lead: {at: [span, 0, 0]}

sweep: {span: [4, 8, 12], d: [0.3, 0.5]}
