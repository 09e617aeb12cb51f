# A laminated DC-link bus bar: two copper plates on a film, with bent tabs and screw holes.
name: busbar
units: mm
geometry: busbar.step

bodies:
  plus: {material: copper, solid: {at: [30, 0, 0.75]}}
  minus: {material: copper, solid: {at: [30, 0, 2.75]}}
  film: {material: pet, solid: {at: [30, 0, 1.75]}}

terminals:                      # the walls of the four screw holes
  cap_p: {at: [-4.25, 9, 14.6]}
  module_p: {at: [64.25, 9, -11.6]}
  cap_n: {at: [-4.25, -9, 14.6]}
  module_n: {at: [64.25, -9, -11.6]}

ports:
  plus: [cap_p, module_p]
  minus: [cap_n, module_n]

frequencies: {from: 1 kHz, to: 200 MHz, per_decade: 10}
accuracy: 3%

limits:
  commutation_loop: {inductance: [plus, minus], max: 30 nH}
