#pragma once

#include <string>
#include <vector>

#include "stray/netlist/circuit.h"
#include "stray/netlist/synthesis.h"

// Each function returns the text of a file, in ASCII. Only a library's name stays as it is given.
namespace stray::netlist {

/// Any text as one comment line.
std::string comment(const std::string& text);

/// A `.subckt` that ngspice and LTspice both accept. The `header` lines, which may hold any text,
/// become comments above it, followed by the circuit's notes and its pins' labels.
std::string spice_subcircuit(const Circuit& circuit, const std::vector<std::string>& header = {});

/// An LTspice `.asy` symbol for the subcircuit, which is in the file `library`.
std::string ltspice_symbol(const Circuit& circuit, const std::string& library);

/// The same for KiCad's schematic editor, with its simulation fields. It is one entry of a library.
std::string kicad_symbol(const Circuit& circuit, const std::string& library);

/// A `.kicad_sym` file of such entries.
std::string kicad_library(const std::string& symbols);

struct Bench {
  std::string library;  ///< the file that holds the subcircuit
  Branch port;          ///< the pins between which the impedance is measured
  double from, to;      ///< Hz
  double load = 0;      ///< ohms from each other pin to ref; 0 leaves them open
};

/// A netlist that runs as written, and prints the port's impedance over frequency.
std::string test_bench(const Circuit& circuit, const Bench& bench);

}  // namespace stray::netlist
