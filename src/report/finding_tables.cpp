#include "report/finding_tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "circuit/findings.h"
#include "stray/units.h"

namespace stray::report {
namespace {

Table shortened(Table table, size_t most) {
  if (table.rows.size() <= most) return table;
  table.caption += fmt::format(" (first {} of {})", most, table.rows.size());
  table.rows.erase(table.rows.begin() + most, table.rows.end());
  return table;
}

std::string at_lumped(const Problem& problem) {
  return " at " + engineering(problem.lumped_at, "Hz");
}

std::vector<std::string> series_header(const Problem& problem, std::string first,
                                       std::string second) {
  const std::string at = at_lumped(problem);
  return {std::move(first), std::move(second), "R at DC", "R" + at, "L at DC", "L" + at, "L, PEC"};
}

std::string bounds(const Verdict& verdict) {
  std::vector<std::string> parts;
  if (verdict.least) parts.push_back("≥ " + quantity(*verdict.least, verdict.unit));
  if (verdict.most) parts.push_back("≤ " + quantity(*verdict.most, verdict.unit));
  return fmt::format("{}", fmt::join(parts, ", "));
}

/// The conductors that hold a twentieth or more of the energy, or else the one that holds most.
std::string conductors_involved(const Solution& solution, const Resonance& resonance) {
  const auto& shares = resonance.conductor_shares;
  std::vector<size_t> order(shares.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](size_t k) { return shares[k]; });
  std::vector<std::string> names;
  for (const size_t k : order) {
    if (shares[k] < 0.05 && !names.empty()) break;
    names.push_back(fmt::format("{} {:.0f} %", solution.conductors[k], 100 * shares[k]));
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

std::string quality_text(double quality) {
  return std::isinf(quality) ? "∞" : fmt::format("{:.{}f}", quality, quality < 10 ? 1 : 0);
}

std::string radiation_note(const Problem& problem) {
  return problem.physics == Physics::darwin ? " Q leaves out radiation." : "";
}

}  // namespace

bool is_of_interest(const Extraction& extraction, int conductor) {
  return !extraction.problem.board ||
         std::ranges::count(extraction.solution.terminal_conductors, conductor) > 0;
}

bool is_wired(const Extraction& extraction) {
  return extraction.wiring.open.routes.cols() > 0;
}

std::string port_ends(const Extraction& extraction, size_t port) {
  const Port& ends = extraction.wiring.ports[port];
  return terminal_name(extraction.problem, ends.from) + " → " +
         terminal_name(extraction.problem, ends.to);
}

Table limits_table(const Extraction& extraction) {
  Table table{"Design limits", {"Limit", "Quantity", "Value", "Allowed", "Result"}};
  for (const auto& verdict : extraction.verdicts) {
    const std::string result = verdict.passed ? "pass" : "FAIL";
    table.rows.push_back(
        {verdict.name,
         words(verdict.quantity),
         std::isinf(verdict.value) ? "none" : quantity(verdict.value, verdict.unit),
         bounds(verdict),
         {result + (verdict.marginal ? ", within the error estimate" : ""),
          verdict.passed ? "pass" : "fail"}});
  }
  return table;
}

Table conducting_ports_table(const Extraction& extraction) {
  const auto& [ports, view] = std::tie(extraction.wiring.ports, extraction.view);
  Table table{"Resistance and inductance", series_header(extraction.problem, "Port", "Path")};
  for (size_t k = 0; k < ports.size(); ++k) {
    if (!extraction.wiring.conducting[k]) continue;
    table.rows.push_back({ports[k].name, words(port_ends(extraction, k)),
                          quantity(view.r_dc(k, k), "Ω"), quantity(view.r_lumped(k, k), "Ω"),
                          quantity(view.l_dc(k, k), "H"), quantity(view.l_lumped(k, k), "H"),
                          quantity(view.l_pec(k, k), "H")});
  }
  table.note =
      "Where a port's terminals are far apart, L is a partial inductance: the return path changes "
      "it. PEC is the limit at high frequency, with no field in the metal.";
  return table;
}

Table bracket_table(const Extraction& extraction) {
  if (!extraction.bracket) return {};
  Table table{"L at " + engineering(extraction.problem.lumped_at, "Hz") + " by both engines",
              {"Port", "Finite elements", "Integral", "Bracket", "Width"}};
  for (int k = 0; k < extraction.wiring.ports.size(); ++k) {
    const double fem = extraction.view.l_lumped(k, k),
                 integral = extraction.bracket->l_lumped(k, k);
    if (!(fem > 0)) continue;
    const auto [low, high] = std::minmax(fem, integral);
    table.rows.push_back(
        {extraction.wiring.ports[k].name, quantity(fem, "H"), quantity(integral, "H"),
         quantity(low, "H") + " to " + quantity(high, "H"), percent(high / low - 1)});
  }
  table.note = fmt::format(
      "Their estimated errors are {} and {}. All else is by the finite elements.",
      percent(extraction.solution.error_estimate.l), percent(extraction.bracket->error));
  return table;
}

Table capacitive_ports_table(const Extraction& extraction) {
  Table table{"Capacitive ports", {"Port", "Between", "C" + at_lumped(extraction.problem)}};
  const auto& ports = extraction.wiring.ports;
  for (size_t k = 0; k < ports.size(); ++k) {
    if (extraction.wiring.conducting[k]) continue;
    table.rows.push_back({ports[k].name, words(port_ends(extraction, k)),
                          quantity(1 / extraction.view.elastance(k, k), "F")});
  }
  table.note = "With all other ports open, so that their conductors float.";
  return table;
}

Table capacitance_to_ref_table(const Extraction& extraction) {
  const Solution& solution = extraction.solution;
  const Eigen::MatrixXd& c = extraction.view.c_lumped;
  Table table{"Capacitance to ref" + at_lumped(extraction.problem),
              {"Conductor", "To ref", "To ref and all others"}};
  if (extraction.problem.boundary.kind == BoundaryKind::magnetic) return table;
  for (int k = 0; k < c.rows(); ++k) {
    if (!is_of_interest(extraction, k)) continue;
    table.rows.push_back(
        {solution.conductors[k], quantity(c.row(k).sum(), "F"), quantity(c(k, k), "F")});
  }
  table.note = "Common-mode current is this capacitance times the conductor's dv/dt.";
  return table;
}

Table loops_table(const Extraction& extraction, size_t most) {
  const auto& ports = extraction.wiring.ports;
  Table table{"Loops", series_header(extraction.problem, "Out", "Back")};
  for (const auto& loop :
       port_loops(extraction.problem, extraction.solution, extraction.wiring, extraction.view)) {
    table.rows.push_back({ports[loop.out].name, words(ports[loop.back].name),
                          quantity(loop.r_dc, "Ω"), quantity(loop.resistance, "Ω"),
                          quantity(loop.l_dc, "H"), quantity(loop.inductance, "H"),
                          quantity(loop.l_pec, "H")});
  }
  table.note =
      "Current goes out through one port and returns through the other: L₁ + L₂ − 2 |M|, without "
      "whatever joins their ends. The most tightly coupled come first.";
  return shortened(table, most);
}

Table inductive_couplings_table(const Extraction& extraction, size_t most) {
  const auto& ports = extraction.wiring.ports;
  Table table{"Strongest inductive couplings", {"Port", "Port", "M", "k"}};
  for (const auto& coupling : inductive_couplings(extraction.view)) {
    table.rows.push_back({ports[coupling.first].name, words(ports[coupling.second].name),
                          quantity(coupling.mutual, "H"), fmt::format("{:.3f}", coupling.factor)});
  }
  return shortened(table, most);
}

Table capacitive_couplings_table(const Extraction& extraction, size_t most) {
  const auto& names = extraction.solution.conductors;
  Table table{"Strongest capacitive couplings",
              {"Conductor", "Conductor", "C" + at_lumped(extraction.problem)}};
  for (const auto& coupling : capacitive_couplings(extraction.view.c_lumped)) {
    if (!is_of_interest(extraction, coupling.first) && !is_of_interest(extraction, coupling.second))
      continue;
    table.rows.push_back({names[coupling.first], words(names[coupling.second]),
                          quantity(coupling.capacitance, "F")});
  }
  return shortened(table, most);
}

Table loaded_resonances_table(const Extraction& extraction, size_t most) {
  if (!is_wired(extraction)) return {};
  Table table{"Resonances as wired, without the parts' own capacitance",
              {"Frequency", "Q", "EMC band", "Peak of |Z|"}};
  for (const LoadedResonance& resonance : extraction.loaded_resonances) {
    std::vector<std::string> peaks;
    for (size_t k = 0; k < resonance.peaks.size(); ++k) {
      if (resonance.peaks[k] == 0) continue;
      const std::string& port = extraction.wiring.ports[k].name;
      peaks.push_back(std::isinf(resonance.quality) ||
                              extraction.problem.conductors == Conductors::pec
                          ? "at " + port
                          : quantity(resonance.peaks[k], "Ω") + " at " + port);
    }
    const std::string band = emc_band_of(resonance.frequency);
    table.rows.push_back(
        {quantity(resonance.frequency, "Hz"), quality_text(resonance.quality),
         band.empty() ? Cell("outside", "muted") : Cell(band),
         words(peaks.empty() ? "at no port" : fmt::format("{}", fmt::join(peaks, ", ")))});
  }
  table.note =
      "The model's connections are in place, and its ports are open. A part at a port moves these: "
      "a transistor's output capacitance rings with the loop at a lower frequency. The conducted "
      "band is 150 kHz to 30 MHz, and the radiated band 30 MHz to 1 GHz." +
      radiation_note(extraction.problem);
  return shortened(table, most);
}

Table resonances_table(const Extraction& extraction, size_t most) {
  Table table{"Resonances, with all terminals open",
              {"Frequency", "Q", "Share of the electric energy"}};
  for (const auto& resonance : extraction.solution.resonances) {
    table.rows.push_back({quantity(resonance.frequency, "Hz"), quality_text(resonance.quality),
                          words(conductors_involved(extraction.solution, resonance))});
  }
  table.note =
      "These hold only while nothing is connected. The assembled circuit resonates elsewhere, so "
      "they are no verdict on its EMC." +
      radiation_note(extraction.problem);
  return shortened(table, most);
}

std::string method_text(const Solution& solution) {
  return fmt::format("Method: {}, as {}.",
                     solution.method == Method::fem ? "finite elements" : "integral",
                     solution.reason_for_method);
}

}  // namespace stray::report
