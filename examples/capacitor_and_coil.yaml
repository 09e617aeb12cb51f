# The second experiment of Stysch, Klaedtke and De Gersem: a plate capacitor with a dielectric
# inset, in series with a coil on a closed core. The paper gives the length, 40 mm, and no more.
units: mm

materials:
  dielectric: {permittivity: 100}
  ferrite: {permeability: 100}

bodies:
  lead: {material: copper, box: [0, -0.5, -0.5, 6, 0.5, 0.5]}
  plate_a: {material: copper, box: [6, -4, -4, 7, 4, 4]}
  inset: {material: dielectric, box: [7, -3, -3, 8, 3, 3]}
  plate_b: {material: copper, box: [8, -4, -4, 9, 4, 4]}
  coil:
    material: copper
    wire:
      radius: 0.5
      path: [[8.5, 0, 0], [14, 0, 0], [17, 3.5, -3.5], [18.5, 3.5, 3.5], [20, -3.5, 3.5],
             [21.5, -3.5, -3.5], [23, 3.5, -3.5], [24.5, 3.5, 3.5], [26, -3.5, 3.5],
             [28, -3.5, -3.5], [36, 0, -3.5], [40, 0, -3.5]]
  core:
    material: ferrite
    box: [16, -1.5, -1.5, 33, 1.5, 10]
    holes: [{box: [18, -2, 1.5, 30.5, 2, 7]}]

terminals:
  a: {at: [0, 0, 0]}
  b: {at: [40, 0, -3.5]}

ports:
  series: [a, b]

frequencies: {from: 1 Hz, to: 1 GHz, per_decade: 10}
accuracy: 2%
