# The loop that GetDP solves too. With these settings both solve one problem on one mesh.
units: mm
physics: mqs
bodies:
  loop: {material: copper, box: [0, 0, 0, 20, 4, 4], holes: [{box: [-1, -1, 1, 19, 5, 3]}]}
terminals:
  inlet: {at: [0, 2, 0.5]}
  outlet: {at: [0, 2, 3.5]}
frequencies: {from: 0.1 Hz, to: 10 kHz, per_decade: 12}
boundary: electric
skin_effect: volume
mesh: {adapt: false, size: 2}
