# A half bridge's commutation loop, for minimise_loop.py. DC+ runs on top from the capacitor to the
# switches, which count as a short, and DC- returns underneath.
name: loop
units: mm
physics: mqs
parameters: {gap: 0.8, top_width: 3, return_width: 3, return_y: 1}

bodies:
  dc_plus: {material: copper, box: [0, -top_width/2, gap, 30, top_width/2, gap + 0.3]}
  dc_minus:
    material: copper
    box: [0, return_y - return_width/2, -0.3, 30, return_y + return_width/2, 0]

terminals:
  cap_p: {at: [0, 0, gap + 0.15]}
  high_drain: {at: [30, 0, gap + 0.15]}
  low_source: {at: [30, return_y, -0.15]}
  cap_n: {at: [0, return_y, -0.15]}

connect: [[high_drain, low_source]]
ports: {loop: [cap_p, cap_n]}
frequencies: {from: 100 kHz, to: 300 MHz, per_decade: 20}
lumped_at: 30 MHz
