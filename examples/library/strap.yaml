# A straight copper strap or bus bar. L is its partial inductance.
units: mm
physics: mqs
frequencies: {from: 1 kHz, to: 100 MHz}
accuracy: 0.5%
parameters: {length: 50, width: 10, thickness: 1}
bodies:
  strap: {material: copper, box: [0, 0, 0, length, width, thickness]}
terminals:
  a: {at: [0, width/2, thickness/2]}
  b: {at: [length, width/2, thickness/2]}
sweep: {length: [25, 45, 80, 150], width: [4, 6.5, 10, 16], thickness: [0.5, 1, 2]}
