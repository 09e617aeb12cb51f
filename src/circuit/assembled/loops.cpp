#include "circuit/assembled/loops.h"

#include <algorithm>

#include "circuit/assembled/design_changes.h"

namespace stray {
namespace {

using Eigen::MatrixXcd;

Wiring port_alone(const Wiring& wiring, int port) {
  return {.ports = {wiring.ports[port]},
          .conducting = {wiring.conducting[port]},
          .passes_dc = {wiring.passes_dc[port]},
          .routes = wiring.routes.col(port),
          .open = wiring.own.at(port),
          .parts = wiring.parts,
          .lumped_at = wiring.lumped_at};
}

/// The series resonance of the loop with its last switch off. Where the board's own resonances give
/// several, it is the one nearest to that of `l` and `coss` alone.
std::optional<double> ring_frequency_of(const Assembly& assembly, const Wiring& wiring, int port,
                                        double l, const fitting::ModalModel& model) {
  constexpr double step = 1.05;
  constexpr int most_steps = 150, halvings = 20;
  const Loop& loop = assembly.loops[wiring.ports[port].loop];
  const std::vector<int>* switches = assembly.last_switches(loop);
  if (switches == nullptr || assembly.state_in(loop, switches->front()) != Assembly::State::off)
    return std::nullopt;
  double coss = 0;
  for (const int path : *switches) coss += *assembly.parts[assembly.paths[path].part].coss;
  const Wiring own = port_alone(wiring, port);
  const auto is_inductive = [&](double frequency) {
    return port_impedance(own, model.at(frequency), frequency)(0, 0).imag() > 0;
  };
  double near = 1 / angular(std::sqrt(l * coss)), far = near;
  const bool starts_above = is_inductive(near);
  for (int k = 0; is_inductive(far) == starts_above; ++k) {
    if (k == most_steps) return std::nullopt;
    near = far, far *= starts_above ? 1 / step : step;
  }
  for (int k = 0; k < halvings; ++k) {
    const double middle = std::sqrt(near * far);
    (is_inductive(middle) == starts_above ? near : far) = middle;
  }
  return std::sqrt(near * far);
}

class LoopAnalysis {
 public:
  LoopAnalysis(const Problem& problem, const Solution& solution, const Wiring& wiring)
      : problem_(problem), assembly_(problem.assembly), solution_(solution), wiring_(wiring) {
    frequency_ = std::max(problem.lumped_at, nearly_dc);
    const MatrixXcd edges = on_edges(
        wiring, solution.r_lumped + std::complex(0.0, angular(frequency_)) * solution.l_lumped,
        [&](const PartImpedance& part) { return part.shorted_at(frequency_); });
    currents_ = edge_currents(wiring, edges, Closed::conducting);
    z_ = between(currents_, edges, currents_);
  }

  double inductance(int port, int other) const {
    return z_(port, other).imag() / angular(frequency_);
  }

  LoopResult result_of(int port) const {
    const Loop& loop = loop_of(port);
    LoopResult result{.name = loop.name, .l = inductance(port, port), .r = z_(port, port).real()};
    for (const std::vector<int>& group : loop.groups) {
      std::string& names = result.groups.emplace_back();
      for (const int path : group) {
        const std::string& name = assembly_.parts[assembly_.paths[path].part].name;
        names += (names.empty() ? "" : "+") + name;
        result.currents.push_back({name, std::abs(current(path, port))});
        result.is_forward[path] = current(path, port).real() > 0;
        result.is_gate_loop |= assembly_.paths[path].is_gate;
      }
    }
    for (const auto& other : wiring_.own) {
      if (other.first != port)
        result.mutual.push_back({loop_of(other.first).name, inductance(port, other.first)});
    }
    result.shares = shares_of(port, result.l);
    result.l_range = inductance_range(problem_, solution_, port, result.l);
    result.changes = best_changes(problem_, solution_, port, result.l);
    return result;
  }

  /// The voltage in a transistor's gate loop for 1 A/s in its own drain.
  std::vector<NamedValue> common_source() const {
    std::vector<NamedValue> all;
    for (int part = 0; part < assembly_.parts.size(); ++part) {
      const auto gate = first_through(part, true), power = first_through(part, false);
      if (!gate || !power) continue;
      const double sense = current(gate->path, gate->port).real() > 0 ? 1 : -1;
      const std::complex<double> per_ampere =
          z_(gate->port, power->port) / current(power->path, power->port);
      all.push_back({assembly_.parts[part].name, sense * per_ampere.imag() / angular(frequency_)});
    }
    return all;
  }

 private:
  struct Passage {
    int port, path;
  };

  const Loop& loop_of(int port) const { return assembly_.loops[wiring_.ports[port].loop]; }
  std::complex<double> current(int path, int port) const {
    return currents_(wiring_.branch_count() + path, port);
  }

  std::optional<Passage> first_through(int part, bool by_gate) const {
    for (const auto& own : wiring_.own) {
      for (const std::vector<int>& group : loop_of(own.first).groups) {
        for (const int path : group) {
          if (assembly_.paths[path].part == part && assembly_.paths[path].is_gate == by_gate)
            return Passage{own.first, path};
        }
      }
    }
    return std::nullopt;
  }

  /// Each share is the flux that the metal's current links, so they add up to `l`.
  std::vector<NamedValue> shares_of(int port, double l) const {
    std::vector<NamedValue> shares{{problem_.board ? "copper" : "metal", l}};
    const auto add = [&](const std::string& name, double value) {
      const auto same =
          std::ranges::find(shares.begin() + 1, shares.end(), name, &NamedValue::name);
      (same == shares.end() ? shares.emplace_back(NamedValue{name, 0}) : *same).value += value;
      shares[0].value -= value;
    };
    const std::vector<Share> none;
    const std::vector<Share>& of_metal = solution_.fields ? solution_.fields->shares : none;
    for (const Share& share : of_metal) {
      if (!share.vias.empty()) add("vias", share.l[port]);
    }
    for (const std::vector<int>& group : loop_of(port).groups) {
      for (const int path : group) {
        const int part = assembly_.paths[path].part;
        double own = std::norm(current(path, port)) * wiring_.parts[path].inductance_at(frequency_);
        const auto package = std::ranges::find(assembly_.packages, part, &Package::part);
        for (const Share& share : of_metal) {
          if (package != assembly_.packages.end() && share.part == package->name)
            own += share.l[port];
        }
        if (own != 0) add(assembly_.parts[part].name, own);
      }
    }
    return shares;
  }

  const Problem& problem_;
  const Assembly& assembly_;
  const Solution& solution_;
  const Wiring& wiring_;
  double frequency_;
  MatrixXcd currents_, z_;
};

}  // namespace

LoopResults analyse_loops(const Problem& problem, const Solution& solution, const Wiring& wiring,
                          const Circuits& circuits) {
  if (wiring.own.empty()) return {};
  const LoopAnalysis analysis(problem, solution, wiring);
  LoopResults results{.common_source = analysis.common_source()};
  for (const auto& own : wiring.own) {
    LoopResult& loop = results.loops.emplace_back(analysis.result_of(own.first));
    loop.ring_frequency =
        ring_frequency_of(problem.assembly, wiring, own.first, loop.l, circuits.model);
  }
  return results;
}

}  // namespace stray
