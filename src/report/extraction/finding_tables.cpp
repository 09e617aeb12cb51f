#include "report/extraction/tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace stray::report {
namespace {

Table shortened(Table table, size_t most) {
  if (table.rows.size() <= most) return table;
  table.caption += fmt::format(" (first {} of {})", most, table.rows.size());
  table.rows.erase(table.rows.begin() + most, table.rows.end());
  return table;
}

/// R and L along the loops or the conducting ports, after two columns that name them.
Table series_table(const Extraction& extraction, const char* caption, const char* first,
                   const char* second) {
  const std::string at = at_lumped(extraction.problem);
  return {caption, {first, second, "R at DC", "R" + at, "L at DC", "L" + at, "L, HF limit"}};
}

Row series_row(const PortView& view, const CurrentPath& path, const std::string& second) {
  return {path.name,
          words(second),
          quantity(path.of(view.r_dc), "Ω"),
          quantity(path.of(view.r_lumped), "Ω"),
          quantity(path.of(view.l_dc), "H"),
          quantity(path.of(view.l_lumped), "H"),
          quantity(path.of(view.l_pec), "H")};
}

std::string port_ends(const Extraction& extraction, size_t port) {
  const Port& ends = extraction.excited.ports[port];
  return terminal_name(extraction.problem, ends.from) + " → " +
         terminal_name(extraction.problem, ends.to);
}

std::string bounds(const Verdict& verdict) {
  std::vector<std::string> ends;
  if (verdict.least) ends.push_back("≥ " + quantity(*verdict.least, verdict.unit));
  if (verdict.most) ends.push_back("≤ " + quantity(*verdict.most, verdict.unit));
  return listed(ends);
}

/// The conductors that store at least 5 % of the energy, or else the one that stores the most.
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
  return listed(names);
}

std::string quality_text(double quality) {
  return std::isinf(quality) ? "∞" : fmt::format("{:.{}f}", quality, quality < 10 ? 1 : 0);
}

std::string radiation_note(const Problem& problem) {
  return problem.physics == Physics::darwin ? " Q does not include radiation loss." : "";
}

}  // namespace

std::vector<PortLoop> loops_of(const Extraction& extraction) {
  return port_loops(extraction.problem, extraction.solution, extraction.wiring, extraction.view);
}

std::vector<CurrentPath> current_paths(const Extraction& extraction) {
  const std::vector<Port>& ports = extraction.wiring.ports;
  std::vector<CurrentPath> paths;
  if (const auto loops = loops_of(extraction); !loops.empty()) {
    const PortLoop& loop = loops.front();
    paths.push_back({fmt::format("loop of {} and {}", ports[loop.out].name, ports[loop.back].name),
                     loop.out, loop.back, loop.sense});
  }
  for (int k = 0; k < ports.size(); ++k) paths.push_back({ports[k].name, k, k, 0});
  return paths;
}

bool is_of_interest(const Extraction& extraction, int conductor) {
  return !extraction.problem.board ||
         std::ranges::count(extraction.solution.terminal_conductors, conductor) > 0;
}

bool is_wired(const Extraction& extraction) {
  return extraction.wiring.open.routes.cols() > 0;
}

bool has_capacitors(const Extraction& extraction) {
  return std::ranges::any_of(extraction.wiring.parts,
                             [](const PartImpedance& part) { return part.elastance > 0; });
}

bool has_capacitance_to_ref(const Extraction& extraction) {
  return extraction.view.c_lumped.size() > 0 &&
         extraction.problem.boundary.kind != BoundaryKind::magnetic;
}

std::string port_title(const Extraction& extraction, size_t port) {
  if (extraction.excited.own.contains(static_cast<int>(port)))
    return extraction.excited.ports[port].name;
  return extraction.wiring.ports[port].name + ": " + port_ends(extraction, port);
}

std::string at_lumped(const Problem& problem) {
  return " at " + quantity(problem.lumped_at, "Hz");
}

std::string limit_finding(const Verdict& verdict) {
  return fmt::format(
      "{} is {}, against {} allowed.{}", verdict.quantity,
      std::isinf(verdict.value) ? "beyond the band" : quantity(verdict.value, verdict.unit),
      bounds(verdict),
      verdict.marginal ? " It is closer to the limit than the estimated error." : "");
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
         {result + (verdict.marginal ? " (closer to the limit than the estimated error)" : ""),
          verdict.passed ? "pass" : "fail"}});
  }
  return table;
}

Table conducting_ports_table(const Extraction& extraction) {
  const auto& ports = extraction.wiring.ports;
  Table table = series_table(extraction, "Resistance and inductance", "Port", "Path");
  for (int k = 0; k < ports.size(); ++k) {
    if (extraction.wiring.conducting[k])
      table.rows.push_back(
          series_row(extraction.view, {ports[k].name, k, k, 0}, port_ends(extraction, k)));
  }
  table.note =
      "If a port's terminals are far apart, L is a partial inductance, and the loop inductance "
      "also "
      "depends on the return path. The HF limit is L with the current on the metal's surface only.";
  return table;
}

Table bracket_table(const Extraction& extraction) {
  if (!extraction.bracket) return {};
  const bool is_bound = extraction.bracket->is_bound;
  Table table{is_bound ? "Bounds on L" : "L" + at_lumped(extraction.problem) + " by both engines",
              {"Port", is_bound ? "Lower bound" : "Finite elements",
               is_bound ? "Upper bound" : "Integral", "Bracket", "Width"}};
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
      "{}Their estimated errors are {} and {}. All other results are from the finite elements.",
      is_bound ? "For perfect metal, the finite elements give L from below and the surface "
                 "triangles from above. "
               : "",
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
  table.note = "All other ports are open, so their conductors float.";
  return table;
}

Table capacitance_to_ref_table(const Extraction& extraction) {
  const Solution& solution = extraction.solution;
  const Eigen::MatrixXd& c = extraction.view.c_lumped;
  Table table{"Capacitance to ref" + at_lumped(extraction.problem),
              {"Conductor", "To ref", "To ref and all others"}};
  if (!has_capacitance_to_ref(extraction)) return table;
  for (int k = 0; k < c.rows(); ++k) {
    if (!is_of_interest(extraction, k)) continue;
    table.rows.push_back(
        {solution.conductors[k], quantity(c.row(k).sum(), "F"), quantity(c(k, k), "F")});
  }
  table.note = "The common-mode current is the capacitance to ref times the conductor's dv/dt.";
  return table;
}

Table loops_table(const Extraction& extraction, size_t most) {
  const auto& ports = extraction.wiring.ports;
  Table table = series_table(extraction, "Loops", "Out", "Back");
  for (const PortLoop& loop : loops_of(extraction)) {
    const CurrentPath path{ports[loop.out].name, loop.out, loop.back, loop.sense};
    table.rows.push_back(series_row(extraction.view, path, ports[loop.back].name));
  }
  table.note =
      "The current flows out through one port and returns through the other, so L = L₁ + L₂ − 2 "
      "|M|. "
      "Whatever joins their ends is not included. The most tightly coupled pairs come first.";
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
  const bool has_parts = has_capacitors(extraction);
  Table table{has_parts
                  ? "Resonances with the parts in place"
                  : "Resonances with the connections in place, without the parts' capacitance",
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
    table.rows.push_back({quantity(resonance.frequency, "Hz"), quality_text(resonance.quality),
                          band.empty() ? Cell("outside", "muted") : Cell(band),
                          words(peaks.empty() ? "at no port" : listed(peaks))});
  }
  table.note = has_parts
                   ? "The last switch of each loop is off, with its `coss` if that is given. "
                   : "The ports are open. A part at a port moves these resonances: for example, a "
                     "transistor's output capacitance rings with the loop at a lower frequency. ";
  table.note +=
      "The conducted band is 150 kHz to 30 MHz, and the radiated band is 30 MHz to 1 GHz." +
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
      "These apply only while nothing is connected. The assembled circuit resonates at other "
      "frequencies, so do not judge its EMC by them." +
      radiation_note(extraction.problem);
  return shortened(table, most);
}

std::string method_text(const Solution& solution) {
  return fmt::format("Method: {}, as {}.",
                     solution.method == Method::fem ? "finite elements" : "integral",
                     solution.reason_for_method);
}

}  // namespace stray::report
