# A 12 V buck converter on two layers, 5 mm above the floor of its metal case. The input filter is
# not fitted yet: L1 is a link, and C4 and C5 are missing. docs/tutorial-emission.md makes it pass.
units: mm
board: rev_a.kicad_pcb
chassis: {distance: 5, side: bottom}

terminals: {plus: {pad: J1.1}, minus: {pad: J1.2}}
ports: {input: [plus, minus]}
parts:
  L1: {inductance: 0}
  Q1: {coss: 300 pF, resistance: 10 mOhm}
  Q2: {coss: 300 pF, resistance: 10 mOhm}
loops:
  power: [C1+C2, Q1, Q2]

frequencies: {from: 10 kHz, to: 300 MHz}
accuracy: 5%

studies:
  emission: {kind: emission, loop: power, supply: input, voltage: 12 V, current: 3 A,
             frequency: 400 kHz, duty: 0.42, rise_time: 10 ns, limits: cispr25-5}
  overshoot: {kind: switching, loop: power, voltage: 12 V, current: 3 A, fall_time: 3 ns,
              frequency: 400 kHz, max_voltage: 32 V}
  switch_node: {kind: coupling, from: SW, slew: 1.2 V/ns}
  probe: {kind: near_field, loop: power, height: 3, frequency: 100 MHz}
