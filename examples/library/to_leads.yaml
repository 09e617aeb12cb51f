# The three coupled leads of a TO-220 or TO-247, from the board up to the package.
units: mm
physics: mqs
frequencies: {from: 1 kHz, to: 100 MHz}
parameters: {length: 6, pitch: 2.54, width: 0.8, thickness: 0.5}
bodies:
  gate: {material: copper, box: [-pitch - width/2, 0, 0, -pitch + width/2, thickness, length]}
  drain: {material: copper, box: [-width/2, 0, 0, width/2, thickness, length]}
  source: {material: copper, box: [pitch - width/2, 0, 0, pitch + width/2, thickness, length]}
terminals:
  g_board: {at: [-pitch, thickness/2, 0]}
  d_board: {at: [0, thickness/2, 0]}
  s_board: {at: [pitch, thickness/2, 0]}
  g: {at: [-pitch, thickness/2, length]}
  d: {at: [0, thickness/2, length]}
  s: {at: [pitch, thickness/2, length]}
connect: [[g, d, s]]
ports: {power: [d_board, s_board], gate: [g_board, s_board]}
sweep: {length: [3, 5, 8, 14], pitch: [2.54, 3.7, 5.45]}
