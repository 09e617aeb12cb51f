#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "builder.h"
#include "stray/detail/dense.h"
#include "stray/detail/lumped_model.h"
#include "stray/text.h"

namespace stray::netlist {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;

/// Chosen: enough for a loop that is a thousandth of its partial inductances.
constexpr int usual_digits = 7;

double rounded(double value, int digits = usual_digits) {
  return to_number(fmt::format("{:.{}e}", value, digits - 1)).value_or(value);
}

class LumpedWriter {
 public:
  LumpedWriter(const std::string& name, const LumpedModel& model)
      : model_(model), builder_(name, model.topology.terminals) {
    for (int k = 0; k < std::ssize(model.topology.terminals); ++k)
      inner_.push_back(builder_.pin(k));
  }

  Circuit circuit() {
    const Topology& topology = model_.topology;
    if (model_.two_point) {
      builder_.note("No ladder of R and L has these values, so this one uses controlled sources.");
      builder_.add_branches(topology, *model_.two_point);
    } else {
      add_stars();
    }
    builder_.heading("Capacitance. Each Rdamp damps the ringing of its C with the inductors");
    const MatrixXd& capacitors = model_.capacitors;
    for (int a = 0; a < capacitors.rows(); ++a) {
      for (int b = a; b < capacitors.rows(); ++b) add_capacitor(a, b);
    }
    // At a centre, the leak would be lost in the rounding of the mesh's conductances.
    std::set<int> held;
    const double leak = capacitors.isZero(0) ? anchor : insulation;
    for (const Branch& arm : model_.arms) builder_.add_dc_path(topology, arm.to, leak, held);
    builder_.add_dc_paths(topology, leak, held);
    builder_.note_reference(!capacitors.isZero(0));
    return builder_.finish();
  }

 private:
  /// A hierarchical net goes by its last name.
  std::string net(int terminal) const {
    const auto conductor = static_cast<size_t>(model_.topology.terminal_conductors[terminal]);
    if (conductor >= model_.conductors.size()) return "";
    const std::string& name = model_.conductors[conductor];
    constexpr size_t longest = 24;
    std::string text = legal_name(name.substr(name.rfind('/') + 1)).substr(0, longest);
    text.erase(0, text.find_first_not_of('_'));
    return text.erase(text.find_last_not_of('_') + 1);
  }

  std::string place(int terminal) const {
    const std::string own = net(terminal), &pin = builder_.pin(terminal);
    return own.empty() || lower_case(pin).starts_with(lower_case(own)) ? pin : own + "_" + pin;
  }

  /// From a terminal to itself, it is that to `ref`.
  void add_capacitor(int a, int b) {
    const double farads = model_.capacitors(a, b), ohms = model_.damping_of(farads);
    const std::string &other = builder_.pin(a == b ? ref_pin : b),
                      name = place(a) + "_" + (a == b ? other : place(b)),
                      plate = ohms > 0 ? builder_.fresh_node("c") : other;
    builder_.add_named("C_" + name, {builder_.pin(a), plate}, rounded(farads));
    builder_.add_named("Rdamp_" + name, {plate, other}, rounded(ohms));
  }

  void add_stars() {
    const std::vector<Branch>& arms = model_.arms;
    if (arms.empty()) return;
    builder_.note(
        "Each conductor is a star about one of its pins. Each other pin has an inductor L_,");
    builder_.note("then Rskin across Lskin for the skin effect, and then the resistors R_ at DC.");
    if (model_.mesh.minCoeff() < 0)
      builder_.note(
          "A negative R_ corrects for the size of the pads. The mesh as a whole is passive.");
    if (arms.size() > 1) {
      builder_.note("If you raise a K, the circuit may no longer be passive.");
      builder_.note("Do not give an instance m=, since ngspice does not scale K with it.");
    }
    std::vector<std::vector<std::string>> coils(model_.ladder.size() + 1,
                                                std::vector<std::string>(arms.size()));
    for (int centre = 0; centre < std::ssize(inner_); ++centre) {
      std::vector<int> members{centre};
      for (int k = 0; k < std::ssize(arms); ++k) {
        if (arms[k].from != centre) continue;
        const std::string own = net(centre);
        if (members.size() == 1)
          builder_.heading(fmt::format("{}, about its pin {}", own.empty() ? "A conductor" : own,
                                       builder_.pin(centre)));
        members.push_back(arms[k].to);
        for (size_t stage = 0; stage < coils.size(); ++stage) coils[stage][k] = add_coil(k, stage);
      }
      for (size_t a = 0; a < members.size(); ++a) {
        for (size_t b = a + 1; b < members.size(); ++b) {
          if (const double siemens = model_.mesh(members[a], members[b]); siemens != 0)
            builder_.add_named("R_" + place(members[a]) + "_" + builder_.pin(members[b]),
                               {inner_[members[a]], inner_[members[b]]}, rounded(1 / siemens));
        }
      }
    }
    for (size_t stage = 0; stage < coils.size(); ++stage) add_couplings(coils[stage], stage);
    add_empty_couplings();
  }

  static std::string suffix(size_t stage) {
    return stage == 0 ? "_" : fmt::format("skin{}_", stage);
  }

  const MatrixXd& inductance(size_t stage) const {
    return stage == 0 ? model_.inductance : model_.ladder[stage - 1].inductance;
  }

  /// Returns the inductor's name.
  std::string add_coil(int arm, size_t stage) {
    const int pin = model_.arms[arm].to;
    const std::string name = suffix(stage) + place(pin);
    double henries = rounded(inductance(stage)(arm, arm));
    const auto next = [&] {
      const std::string from = inner_[pin];
      return std::vector{from, inner_[pin] = builder_.fresh_node(builder_.pin(pin) + "_")};
    };
    // A K needs two inductors.
    if (model_.arms.size() == 1 && model_.ladder.empty())
      uncoupled_.push_back(builder_.add_named("Lhalf" + name, next(), henries /= 2));
    const std::vector<std::string> ends = next();
    if (stage > 0)
      builder_.add_named("R" + name, ends, rounded(model_.ladder[stage - 1].resistance(arm)));
    return uncoupled_.emplace_back(builder_.add_named("L" + name, ends, henries));
  }

  void add_couplings(const std::vector<std::string>& coils, size_t stage) {
    const Eigen::VectorXd scales = inverse_roots(inductance(stage).diagonal());
    const MatrixXd k = scales.asDiagonal() * inductance(stage) * scales.asDiagonal();
    // Rounding must not take a share of the least leakage.
    const double least = std::max(symmetric_eigenvalues(k)(0), 1e-13);
    const int digits = std::max(usual_digits, 4 - static_cast<int>(std::log10(least)));
    builder_.heading(stage == 0 ? "Mutual inductance"
                                : fmt::format("The proximity effect, in section {}", stage));
    for (int a = 0; a < k.rows(); ++a) {
      for (int b = a + 1; b < k.rows(); ++b) {
        if (k(a, b) == 0 && model_.form == LumpedModel::Form::smallest) continue;
        builder_.add_named(fmt::format("K{}{}_{}", suffix(stage), builder_.pin(model_.arms[a].to),
                                       builder_.pin(model_.arms[b].to)),
                           {coils[a], coils[b]}, rounded(k(a, b), digits));
        std::erase(uncoupled_, coils[a]), std::erase(uncoupled_, coils[b]);
      }
    }
    all_.insert(all_.end(), coils.begin(), coils.end());
  }

  void add_empty_couplings() {
    builder_.heading("LTspice adds 1 mohm to an inductor that is in no K statement");
    const auto add = [&](const std::string& one, const std::string& other) {
      builder_.add_named("Knone", {one, other}, 0);
    };
    const size_t count = uncoupled_.size();
    if (count == 1) return add(uncoupled_[0], all_[all_[0] == uncoupled_[0] ? 1 : 0]);
    for (size_t k = 0; k + 1 < count; k += 2) add(uncoupled_[k], uncoupled_[k + 1]);
    // ngspice remarks on a group of inductors that lacks one of its couplings.
    for (size_t k = count - 3; count % 2 == 1 && k + 1 < count; ++k)
      add(uncoupled_[k], uncoupled_.back());
  }

  const LumpedModel& model_;
  Builder builder_;
  std::vector<std::string> inner_;  ///< by terminal: where its arm ends so far
  std::vector<std::string> all_, uncoupled_;
};

}  // namespace

Circuit lumped_circuit(const std::string& name, const LumpedModel& model) {
  return LumpedWriter(name, model).circuit();
}

}  // namespace stray::netlist
