# A common-mode choke: two windings of three turns on a ferrite ring.
units: mm
physics: mqs

materials:
  # For a data sheet's curves of μ′ and μ″:  permeability: {table: ferrite.csv}
  ferrite: {permeability: {initial: 4300, corner: 1 MHz}}

bodies:
  ring:
    material: ferrite
    cylinder: {from: [0, 0, -2.5], to: [0, 0, 2.5], radius: 11}
    holes: [{cylinder: {from: [0, 0, -3], to: [0, 0, 3], radius: 7}}]
  line:
    material: copper
    wire:
      radius: 0.5
      path: [[10.52, 7.64, -8], [10.52, 7.64, 4.5], [3.47, 3.6, 4.5],
             [2.65, 4.24, -4.5], [2.26, 12.8, -4.5], [2.26, 12.8, 4.5],
             [0, 5, 4.5], [-1.04, 4.89, -4.5], [-7.27, 10.78, -4.5],
             [-7.27, 10.78, 4.5], [-3.47, 3.6, 4.5], [-3.47, 3.6, -8], [-10.52, 7.64, -8]]
  neutral:
    material: copper
    wire:
      radius: 0.5
      path: [[10.52, -7.64, -8], [10.52, -7.64, 4.5], [3.47, -3.6, 4.5],
             [2.65, -4.24, -4.5], [2.26, -12.8, -4.5], [2.26, -12.8, 4.5],
             [0, -5, 4.5], [-1.04, -4.89, -4.5], [-7.27, -10.78, -4.5],
             [-7.27, -10.78, 4.5], [-3.47, -3.6, 4.5], [-3.47, -3.6, -8], [-10.52, -7.64, -8]]

terminals:
  line_in: {at: [10.52, 7.64, -8]}
  line_out: {at: [-10.52, 7.64, -8]}
  neutral_in: {at: [10.52, -7.64, -8]}
  neutral_out: {at: [-10.52, -7.64, -8]}

ports:
  line: [line_in, line_out]
  neutral: [neutral_in, neutral_out]

frequencies: {from: 1 kHz, to: 30 MHz, per_decade: 10}
lumped_at: 150 kHz
accuracy: 3%
