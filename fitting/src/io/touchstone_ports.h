#pragma once

#include "io/touchstone_scan.h"

// What turns a file's own kind of ports into single-ended ones with real references.
namespace stray::fitting {

/// From the differential and common modes of [Mixed-Mode Order].
void to_single_ended(const TouchstoneScan& scan, Network& network);

/// From the complex impedances that comments give for each frequency. Returns whether they differ
/// from the network's references.
bool renormalise_port_impedances(const TouchstoneScan& scan, Network& network);

}  // namespace stray::fitting
