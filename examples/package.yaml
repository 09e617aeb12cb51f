# A three-lead power package: the drain is the tab, and bond wires join source and gate to the die.
units: mm

materials:
  silicon: {permittivity: 11.7}

bodies:
  drain: {material: copper, box: [0, -7, 0, 14, 7, 2]}
  drain_lead: {material: copper, trace: {path: [[13, 0, 1.7], [28, 0, 1.7]], width: 2, thickness: 0.6}}
  source: {material: copper, box: [15.5, 4, 1.4, 28, 6.5, 2]}
  gate: {material: copper, box: [15.5, -6.5, 1.4, 28, -4.5, 2]}
  die: {material: silicon, box: [4, -3.5, 2, 11, 3.5, 2.3]}
  source_pad: {material: aluminium, box: [4.5, -1, 2.3, 10.5, 3, 2.5]}
  gate_pad: {material: aluminium, box: [9, -3, 2.3, 10.5, -1.8, 2.5]}
  source_bond_1:
    material: aluminium
    wire: {path: [[8, 0.3, 2.4], [8, 0.3, 4.2], [17.5, 4.7, 4.2], [17.5, 4.7, 1.8]], radius: 0.2}
  source_bond_2:
    material: aluminium
    wire: {path: [[7, 2, 2.4], [7, 2, 4.2], [16.7, 5.9, 4.2], [16.7, 5.9, 1.8]], radius: 0.2}
  gate_bond:
    material: aluminium
    wire: {path: [[9.7, -2.4, 2.4], [9.7, -2.4, 4], [17, -5.5, 4], [17, -5.5, 1.8]], radius: 0.125}

terminals:
  d: {at: [28, 0, 1.7]}
  die_d: {at: [2, 0, 2], radius: 1.2}
  s: {at: [28, 5, 1.7]}
  die_s: {at: [5.5, 0, 2.5], radius: 0.6}
  g: {at: [28, -5, 1.7]}
  die_g: {at: [9, -2.4, 2.4]}

ports:
  drain: [d, die_d]
  source: [s, die_s]
  gate: [g, die_g]

frequencies: {from: 1 kHz, to: 300 MHz, per_decade: 10}
accuracy: 3%
