#pragma once

#include "peec/elements/sheets/sheet_circuit.h"

namespace stray::peec {

/// The filaments that hold the charge of a circuit's bars, laid as the bar engine lays them.
struct BarCharges {
  BarCharges(const LayeredStructure& structure, const SheetCircuit& circuit);

  std::vector<Filament> shapes;
  std::vector<Feed> feeds;
  Indices panels;  ///< for each, one of the circuit's panels on the same conductor
  Sparse local;    ///< what the mean of 1/r between them misses within a section
};

}  // namespace stray::peec
