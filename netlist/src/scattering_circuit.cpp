#include <fmt/core.h>

#include <cmath>
#include <stdexcept>

#include "builder.h"
#include "stray/netlist/synthesis.h"

namespace stray::netlist {

// Each port is its reference resistance R beside a source of the current 2b / √R. The waves are
// node voltages: a = v / √R − b, and b = S a.
Circuit scattering_circuit(const std::string& name, const fitting::RationalModel& scattering,
                           const std::vector<double>& references) {
  const int ports = static_cast<int>(scattering.ports());
  if (!scattering.inverse.isZero(0) || !scattering.proportional.isZero(0)) {
    throw std::invalid_argument("a scattering matrix has no terms in s or 1/s");
  }
  std::vector<std::string> labels, incident, reflected;
  for (int k = 0; k < ports; ++k) labels.push_back(fmt::format("p{}", k + 1));
  Builder builder(name, labels);
  builder.note("Each port lies between its pin and ref, which needs a DC path to ground.");
  for (int k = 0; k < ports; ++k) {
    const std::string &pin = builder.pin(k), &ref = builder.pin(ref_pin);
    const std::string a = incident.emplace_back(builder.inner("a", k));
    const std::string b = reflected.emplace_back(builder.inner("b", k));
    const double root = std::sqrt(references.at(k));
    builder.heading(fmt::format("port {}, with its waves at the nodes {} and {}", k + 1, a, b));
    builder.conduct(pin, ref, 1 / references[k]);
    builder.add('G', {ref, pin, b, "0"}, 2 / root);
    builder.conduct(a, "0", 1);
    builder.add('G', {"0", a, pin, ref}, 1 / root);
    builder.feed(a, b, -1);
    builder.conduct(b, "0", 1);
  }
  builder.heading("the constant term");
  for (int row = 0; row < ports; ++row) {
    for (int column = 0; column < ports; ++column) {
      builder.feed(reflected[row], incident[column], scattering.constant(row, column));
    }
  }
  builder.add_states(fitting::ModalModel(scattering), incident, reflected, 1);
  return builder.finish();
}

}  // namespace stray::netlist
