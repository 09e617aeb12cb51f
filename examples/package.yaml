# A three-lead power package: the drain is the tab, and bond wires join source and gate to the die.
units: mm
physics: mqs

bodies:
  drain: {material: copper, box: [0, -7, 1.2, 14, 7, 2]}
  drain_lead: {material: copper, box: [14, -1, 1.2, 28, 1, 2]}
  source: {material: copper, box: [15.5, 4, 1.2, 28, 6.5, 2]}
  gate: {material: copper, box: [15.5, -6.5, 1.2, 28, -4.5, 2]}
  source_pad: {material: aluminium, box: [4.5, -1, 2.4, 10.5, 3, 2.8]}
  source_bond_1:
    material: aluminium
    wire: {path: [[8, 0.3, 2.6], [8, 0.3, 4.2], [17.5, 4.7, 4.2], [17.5, 4.7, 1.8]], radius: 0.2}
  source_bond_2:
    material: aluminium
    wire: {path: [[7, 2, 2.6], [7, 2, 4.2], [16.7, 5.9, 4.2], [16.7, 5.9, 1.8]], radius: 0.2}
  gate_bond:
    material: aluminium
    wire: {path: [[9.7, -2.4, 2.8], [9.7, -2.4, 4.2], [17, -5.5, 4.2], [17, -5.5, 1.8]], radius: 0.2}

terminals:
  d: {at: [28, 0, 1.6]}
  die_d: {at: [7.5, 0, 2], radius: 2.5}
  s: {at: [28, 5, 1.6]}
  die_s: {at: [7.5, 1, 2.4]}
  g: {at: [28, -5, 1.6]}
  die_g: {at: [9.7, -2.4, 2.8]}

ports:
  drain: [d, die_d]
  source: [s, die_s]
  gate: [g, die_g]

frequencies: {from: 1 kHz, to: 300 MHz, per_decade: 10}
accuracy: 5%
