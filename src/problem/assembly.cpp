#include "problem/assembly.h"

#include <algorithm>

#include "problem/constants.h"

namespace stray {
namespace {

std::complex<double> value_of(const PartImpedance::Pole& term, std::complex<double> s) {
  const std::complex<double> own = term.residue / (s - term.pole);
  return term.pole.imag() > 0 ? own + std::conj(term.residue) / (s - std::conj(term.pole)) : own;
}

bool holds(const std::vector<int>* group, int path) {
  return group != nullptr && std::ranges::count(*group, path) > 0;
}

}  // namespace

std::complex<double> PartImpedance::at(double frequency) const {
  const std::complex<double> s = laplace(frequency);
  std::complex<double> z = resistance + s * inductance + (frequency > 0 ? elastance / s : 0);
  for (const Pole& term : poles) z += value_of(term, s);
  return z;
}

// A capacitor's real pole with a positive residue is a section of its lossy dielectric. It keeps
// its loss, except at DC, where the sum of those sections is the insulation.
std::complex<double> PartImpedance::shorted_at(double frequency) const {
  const std::complex<double> s = laplace(frequency);
  std::complex<double> z = resistance + s * inductance;
  for (const Pole& term : poles) {
    const bool is_dielectric = elastance > 0 && term.pole.imag() == 0 && term.residue.real() > 0;
    if (!is_dielectric) z += value_of(term, s);
    if (is_dielectric && frequency > 0) z += value_of(term, s).real();
  }
  return z;
}

double PartImpedance::inductance_at(double frequency) const {
  const double at = std::max(frequency, nearly_dc);
  return shorted_at(at).imag() / (2 * pi * at);
}

const std::vector<int>* Assembly::last_switches(const Loop& loop) const {
  const std::vector<int>* without_coss = nullptr;
  for (size_t k = 0, count = loop.groups.size(); k < count; ++k) {
    const std::vector<int>& group = loop.groups[(loop.driven + count - k) % count];
    const CircuitPart& part = parts[paths[group[0]].part];
    if (paths[group[0]].is_gate) break;
    if (part.coss) return &group;
    if (part.kind == CircuitPart::Kind::switching && !without_coss) without_coss = &group;
  }
  return without_coss;
}

Assembly::State Assembly::resting_state(int path) const {
  const CircuitPart& part = parts[paths[path].part];
  if (part.kind == CircuitPart::Kind::linear) return State::on;
  if (paths[path].is_gate) return State::open;
  bool is_in_loop = false, is_last = false;
  for (const Loop& loop : loops) {
    for (const std::vector<int>& group : loop.groups) is_in_loop |= holds(&group, path);
    is_last |= holds(last_switches(loop), path);
  }
  if (part.coss && (is_last || !is_in_loop)) return State::off;
  return is_last || part.kind == CircuitPart::Kind::integrated ? State::open : State::on;
}

std::vector<Assembly::State> Assembly::resting_states() const {
  std::vector<State> states(paths.size());
  for (int k = 0; State & state : states) state = resting_state(k++);
  return states;
}

Assembly::State Assembly::state_in(const Loop& loop, int path) const {
  if (std::ranges::none_of(loop.groups, [&](const auto& group) { return holds(&group, path); }))
    return State::open;
  const std::vector<int>* last = last_switches(loop);
  const auto has_coss = [&](int other) { return parts[paths[other].part].coss.has_value(); };
  return holds(last, path) && std::ranges::all_of(*last, has_coss) ? State::off : State::on;
}

}  // namespace stray
