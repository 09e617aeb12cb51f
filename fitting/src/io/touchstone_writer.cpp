#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "io/touchstone_format.h"
#include "stray/error.h"
#include "stray/fitting/touchstone.h"
#include "stray/text.h"

namespace stray::fitting {
namespace {

/// Each row starts a line and has four entries to a line, except in a two-port: S11 S21 S12 S22.
void append_point(std::string& text, double frequency, const MatrixXcd& value) {
  const Index ports = value.rows();
  text += fmt::format("{}", frequency);
  for (Index row = 0; row < ports; ++row) {
    for (Index column = 0; column < ports; ++column) {
      if (ports > 2 && column % 4 == 0 && row + column > 0) text += "\n ";
      const auto entry = ports == 2 ? value(column, row) : value(row, column);
      text += fmt::format(" {:.16e} {:.16e}", entry.real(), entry.imag());
    }
  }
  text += '\n';
}

}  // namespace

std::string touchstone_text(const Network& network, int version,
                            const std::vector<std::string>& comments) {
  if (version != 1 && version != 2) throw std::invalid_argument("Touchstone is version 1 or 2");
  if (network.values.empty()) throw InputError("a Touchstone file needs at least one frequency.");
  const Index ports = network.values.front().rows();
  const auto references =
      network.references.empty() ? std::vector<double>(ports, 50) : network.references;
  if (version == 1 && std::ranges::count(references, references[0]) != ports) {
    throw InputError("Touchstone 1 has one reference for all ports. Write version 2 (.ts).");
  }

  std::string text;
  for (const auto& comment : comments) text += "! " + on_one_line(comment) + "\n";
  if (version == 2) text += "[Version] 2.0\n";
  text +=
      fmt::format("# Hz {} RI R {}\n", "SYZHG"[static_cast<int>(network.parameter)], references[0]);
  if (version == 2) {
    text += fmt::format("[Number of Ports] {}\n", ports);
    if (ports == 2) text += "[Two-Port Data Order] 21_12\n";
    text += fmt::format("[Number of Frequencies] {}\n[Reference] {}\n[Network Data]\n",
                        network.values.size(), fmt::join(references, " "));
  }
  for (size_t k = 0; k < network.values.size(); ++k) {
    MatrixXcd value = network.values[k];
    for (Index row = 0; row < ports && version == 1; ++row) {
      for (Index column = 0; column < ports; ++column) {
        value(row, column) /= version_1_unit(network.parameter, row, column, references[0]);
      }
    }
    append_point(text, network.frequencies[k], value);
  }
  if (version == 2) text += "[End]\n";
  return text;
}

}  // namespace stray::fitting
