# A 48 V half bridge on four layers. C1, Q1 and Q2 lie in a row, and the current returns in the
# ground plane 0.2 mm below them. U1 drives Q2 through R1.
units: mm
board: half_bridge.kicad_pcb
terminals:
  cap_p: {pad: C1.1}
  cap_n: {pad: C1.2}
  high_d: {pad: Q1.5}
  high_s: {pad: [Q1.1, Q1.2, Q1.3]}
  low_d: {pad: Q2.5}
  low_s: {pad: [Q2.1, Q2.2, Q2.3]}
  low_g: {pad: Q2.4}
  r1_gate: {pad: R1.2}
  r1_drive: {pad: R1.1}
  driver_out: {pad: U1.5}
  driver_gnd: {pad: U1.4}

# The report treats the parts as shorts. The subcircuit keeps all the pins separate.
connect: [[high_d, high_s], [low_d, low_s, low_g], [r1_gate, r1_drive]]
ports:
  power_loop: [cap_p, cap_n]
  gate_loop: [driver_out, driver_gnd]
frequencies: {from: 1 kHz, to: 500 MHz}
lumped_at: 100 MHz
accuracy: 3%
limits:
  overshoot: {inductance: power_loop, max: 3 nH}
