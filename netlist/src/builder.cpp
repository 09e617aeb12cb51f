#include "builder.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "stray/netlist/synthesis.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray::netlist {

using Eigen::Index;

Builder::Builder(const std::string& name, const std::vector<std::string>& labels)
    : circuit_{legal_name(name), pins_for(labels)} {
  for (const Pin& pin : circuit_.pins) pins_.insert(lower_case(pin.node));
}

const std::string& Builder::pin(int terminal) const {
  return terminal == ref_pin ? circuit_.pins.back().node : circuit_.pins.at(terminal).node;
}

std::string Builder::inner(std::string name) const {
  while (pins_.contains(name)) name += '_';
  return name;
}

std::string Builder::add(char kind, std::vector<std::string> links, double value) {
  if (value == 0 && (kind == 'C' || kind == 'F' || kind == 'G')) return {};
  std::string name = fmt::format("{}{}", kind, ++counts_[kind - 'A']);
  circuit_.elements.push_back({name, std::move(links), value, std::exchange(heading_, {})});
  return name;
}

void Builder::feed(const std::string& to, const std::string& from, double gain) {
  add('G', {"0", to, from, "0"}, gain);
}

void Builder::add_inductors(const Eigen::MatrixXd& inductance,
                            const std::vector<std::pair<std::string, std::string>>& ends) {
  const Index count = inductance.rows();
  const auto coupling = [&](Index a, Index b) {
    if (a == b || !(inductance(a, a) > 0 && inductance(b, b) > 0)) return 0.0;
    // Just short of the true value, which keeps a singular matrix definite.
    return (1 - 1e-11) * (inductance(a, b) + inductance(b, a)) / 2 /
           std::sqrt(inductance(a, a) * inductance(b, b));
  };
  std::vector<std::string> names(count);
  for (Index k = 0; k < count; ++k) {
    if (!(inductance(k, k) > 0)) continue;
    bool coupled = false;
    for (Index other = 0; other < count; ++other) coupled |= coupling(k, other) != 0;
    const auto& [from, to] = ends[k];
    if (coupled) {
      names[k] = add('L', {from, to}, inductance(k, k));
      continue;
    }
    heading(engineering(inductance(k, k), "H") +
            " as a coupled pair, since LTspice adds 1 milliohm to an inductor that is in no K");
    const std::string middle = inner(fmt::format("m{}", k + 1));
    const std::string first = add('L', {from, middle}, inductance(k, k) / 3);
    add('K', {first, add('L', {middle, to}, inductance(k, k) / 3)}, 0.5);
  }
  for (Index a = 0; a < count; ++a) {
    for (Index b = a + 1; b < count; ++b) {
      if (coupling(a, b) != 0) add('K', {names[a], names[b]}, coupling(a, b));
    }
  }
}

// Each state is scaled to follow its input with a gain near one, so that the simulator's
// tolerances mean the same for all of them.
void Builder::add_states(const fitting::RationalModel& model, const Drive& drive,
                         const std::vector<std::string>& outputs) {
  for (size_t k = 0; k < model.poles.size(); ++k) {
    const auto pole = model.poles[k];
    const double size = std::abs(pole), damping = -pole.real() / size;
    const bool pair = pole.imag() > 0;
    heading(fmt::format("{} at {}", pair ? "pair of poles" : "pole",
                        engineering(size / (2 * std::numbers::pi), "Hz")));
    for (Index input = 0; input < model.ports(); ++input) {
      const auto residue = model.residues[k].col(input);
      if (residue.isZero(0)) continue;
      const auto state = [&](char letter, double least_damping) {
        std::string node = inner(fmt::format("{}{}_{}", letter, k + 1, input + 1));
        add('C', {node, "0"}, 1 / size);
        add('R', {node, "0"}, 1 / std::max(damping, least_damping));
        return node;
      };
      // A lossless pair needs some damping, but that of y shows as a resistance at DC.
      const std::string x = state('x', 2e-12), y = pair ? state('y', 1e-15) : "";
      drive(x, input, 1);
      if (pair) {
        feed(x, y, pole.imag() / size);
        feed(y, x, -pole.imag() / size);
      }
      for (Index output = 0; output < model.ports(); ++output) {
        feed(outputs[output], x, (pair ? 2 : 1) * residue(output).real() / size);
        if (pair) feed(outputs[output], y, 2 * residue(output).imag() / size);
      }
    }
  }
  heading({});
}

}  // namespace stray::netlist
