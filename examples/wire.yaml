# The straight copper wire of Stysch, Klaedtke and De Gersem: 50 mm long, with a radius of 1 mm.
units: mm
physics: mqs

bodies:
  wire: {material: copper, cylinder: {from: [0, 0, 0], to: [50, 0, 0], radius: 1}}

terminals:
  a: {at: [0, 0, 0]}
  b: {at: [50, 0, 0]}
