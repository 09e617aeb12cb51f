# A plated via, with 25 um of copper in its hole. L is its partial inductance.
units: mm
physics: mqs
frequencies: {from: 1 kHz, to: 100 MHz}
accuracy: 2%
parameters: {length: 1.6, drill: 0.3, plating: 25 um, wall: drill/2 - plating/2}
bodies:
  barrel:
    material: copper
    cylinder: {from: [0, 0, 0], to: [0, 0, length], radius: drill/2}
    holes:
      - cylinder: {from: [0, 0, -1], to: [0, 0, length + 1], radius: drill/2 - plating}
terminals:
  top: {at: [wall, 0, length]}
  bottom: {at: [wall, 0, 0]}
sweep: {length: [0.8, 1.6, 3.2], drill: [0.2, 0.3, 0.5]}
