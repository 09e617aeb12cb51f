#pragma once

#include <pybind11/pybind11.h>

#include "stray/extract.h"
#include "stray/fitting/fit_scattering.h"

// Results as dictionaries of NumPy arrays, whose keys are the fields of the package's classes. The
// arrays pass as bytes, so that one build serves any version of NumPy.
namespace stray::python {

pybind11::dict fields_of(const Parasitics& parasitics);
pybind11::dict fields_of(const fitting::Network& network);
pybind11::dict fields_of(const fitting::ScatteringFit& fit);

pybind11::list texts_of(const std::vector<std::string>& texts);

/// From a `stray.Network`, which has checked its arrays.
fitting::Network network_from(const pybind11::handle& network);

}  // namespace stray::python
