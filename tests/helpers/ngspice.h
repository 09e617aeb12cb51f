#pragma once

#include <complex>
#include <map>
#include <string>
#include <vector>

namespace stray::testing {

/// The result of one analysis: each vector by its lower-case name, such as "frequency", "time",
/// "v(a)" or "i(v1)".
using Vectors = std::map<std::string, std::vector<std::complex<double>>>;

/// Runs ngspice on `circuit`, which has elements and subcircuits but no title, analysis or `.end`.
/// Each of `analyses` is a command: "op", "ac dec 5 1e3 1e9", "tran 1n 1u". Only the vectors
/// `saved` are returned, or all if that is empty. Throws if the log has an error or a warning.
std::vector<Vectors> ngspice(const std::string& circuit, const std::vector<std::string>& analyses,
                             const std::vector<std::string>& saved = {});

/// The vectors `saved`, from an AC analysis at each of `frequencies`.
Vectors ngspice_ac(const std::string& circuit, const std::vector<double>& frequencies,
                   const std::vector<std::string>& saved);

/// Runs `ngspice -b` on a complete netlist file, in its folder, and returns the log. Throws if the
/// log has an error or a warning.
std::string ngspice_file(const std::string& path);

}  // namespace stray::testing
