#include "report/extraction/output.h"

#include <fmt/core.h>

#include <algorithm>

#include "report/extraction/tables.h"

#include "report/extraction/vtu.h"
#include "stray/detail/digest.h"
#include "stray/fitting/touchstone.h"
#include "stray/fitting/zc_mat.h"
#include "stray/netlist/writers.h"
#include "stray/text.h"

namespace stray::report {
namespace {

std::vector<std::string> header(const Extraction& extraction, std::vector<std::string> lines) {
  lines.insert(lines.begin(),
               {fmt::format("Parasitics of {}, by stray {}",
                            extraction.problem.file.filename().string(), STRAY_VERSION),
                "Estimated error of the field solution: " +
                    estimate_text(extraction.solution.error_estimate)});
  if (const std::string& point = extraction.problem.sweep_point; !point.empty())
    lines.insert(lines.begin() + 1, "Parameters: " + point);
  for (const std::string& warning : extraction.warnings) lines.push_back("Warning: " + warning);
  return lines;
}

/// The name by which a symbol or a bench finds STEM.lib. Simulators differ in how they decode file
/// names, and cut them at characters such as ; and $, so an unusual name gets a plainly named copy.
std::string portable_library(const std::string& stem) {
  const auto is_plain = [](char c) {
    return c == '-' || c == '.' || netlist::legal_name({c}) == std::string{c};
  };
  if (std::ranges::all_of(stem, is_plain)) return stem + ".lib";
  // The digest keeps "Brücke" and "Bräcke" apart in one folder.
  return fmt::format("{}_{}.lib", netlist::legal_name(stem), digest(stem).substr(8));
}

/// Says where each lead is, so that none counts twice.
std::vector<std::string> what_to_connect(const Problem& problem, bool is_assembled) {
  if (!is_assembled)
    return {"This is the interconnect alone, with its pins at the pads. Connect models that hold",
            "their own lead inductance and ESL, as makers' models do."};
  std::vector<std::string> wired, open;
  for (const CircuitPart& part : problem.assembly.parts)
    (part.kind == CircuitPart::Kind::linear ? wired : open).push_back(part.name);
  std::vector<std::string> lines;
  if (!wired.empty())
    lines.push_back("These parts are inside, so do not connect them again: " + listed(wired));
  if (open.empty()) return lines;
  lines.push_back("These parts are left for you to connect: " + listed(open));
  lines.emplace_back("Their pins are at the die, so use models without lead inductance. A maker's");
  lines.push_back("model that holds it belongs on " + problem.name + ".lib instead.");
  return lines;
}

/// Each port's and loop's L and R, and how far the lumped netlist is from them.
std::vector<std::string> lumped_figures(const Extraction& extraction) {
  const Problem& problem = extraction.problem;
  const Circuits& circuits = extraction.circuits;
  std::vector<std::string> lines{fmt::format("Lumped model with R and L at DC and at {}: {}",
                                             quantity(problem.lumped_at, "Hz"),
                                             lumped_validity(circuits))};
  for (int k = 0; k < std::ssize(extraction.excited.ports); ++k) {
    if (!extraction.excited.conducting[k]) continue;
    const Port& port = extraction.excited.ports[k];
    const std::complex<double> z = circuits.solved_loops(k), error = circuits.lumped_loops(k) - z;
    const auto share = [](double part, double whole) {
      return whole == 0 ? quantity(part, "Ω")
                        : fmt::format("{:.2f} %", 100 * std::abs(part / whole));
    };
    lines.push_back(fmt::format(
        "{} {}: L = {}, R = {}; this netlist differs by {} in L and {} in R", port.name,
        port.loop >= 0 ? "with its parts"
                       : fmt::format("from {} to {}", terminal_name(problem, port.from),
                                     terminal_name(problem, port.to)),
        quantity(z.imag() / angular(std::max(problem.lumped_at, nearly_dc)), "H"),
        quantity(z.real(), "Ω"), share(error.imag(), z.imag()), share(error.real(), z.real())));
  }
  return lines;
}

void add_netlists(const Extraction& extraction, Files& files) {
  const Problem& problem = extraction.problem;
  const Circuits& circuits = extraction.circuits;
  std::string symbols;
  const auto add = [&](const netlist::Circuit& circuit, const std::string& stem,
                       std::vector<std::string> lines, bool is_assembled = false) {
    if (problem.board || extraction.assembled)
      std::ranges::copy(what_to_connect(problem, is_assembled), std::back_inserter(lines));
    files[portable_library(stem)] = files[stem + ".lib"] =
        spice_subcircuit(circuit, header(extraction, lines));
    files[stem + ".asy"] = ltspice_symbol(circuit, portable_library(stem));
    symbols += kicad_symbol(circuit, portable_library(stem));
  };
  const double top = extraction.solution.dense.frequencies.back();
  add(circuits.broadband, problem.name,
      {fmt::format("Broadband model of order {}, {}, within {} of the field solution from DC to {}",
                   circuits.fit.order, circuits.fit.passive ? "passive" : "NOT PASSIVE",
                   percent(circuits.fit.max_relative_error), quantity(top, "Hz"))});
  add(circuits.lumped, problem.name + "_lumped", lumped_figures(extraction));
  if (extraction.assembled)
    add(*extraction.assembled, problem.name + "_assembled",
        {"The broadband model with its packages and linear parts"}, true);
  files[problem.name + ".kicad_sym"] = netlist::kicad_library(symbols);

  // The bench leaves the other pins open, so it prefers a branch: a port may depend on `connect`.
  std::vector<Branch> choices = extraction.solution.branches;
  for (const Port& port : extraction.wiring.ports) choices.push_back({port.from, port.to});
  std::erase_if(choices, [&](const Branch& one) {
    return std::max(one.from, one.to) >= std::ssize(circuits.pins);
  });
  const Branch branch = choices.empty() ? Branch{0, reference_terminal} : choices.front();
  files[problem.name + "_bench.cir"] = test_bench(
      circuits.broadband,
      {portable_library(problem.name), {branch.from, branch.to}, problem.frequencies.front(), top});
}

/// NAME.csv has a row for each frequency, with R and L of each pair of ports, and C of each
/// capacitive port.
std::string port_table(const Extraction& extraction) {
  const Wiring& wiring = extraction.wiring;
  const PortView& view = extraction.view;
  const int count = static_cast<int>(wiring.ports.size());
  const auto is_capacitor = [&](int i, int j) { return i == j && !wiring.conducting[i]; };
  std::vector<std::pair<int, int>> entries;
  std::string text = "frequency (Hz)";
  for (int i = 0; i < count; ++i) {
    for (int j = i; j < count; ++j) {
      if (i != j && !(wiring.conducting[i] && wiring.conducting[j])) continue;
      entries.emplace_back(i, j);
      const std::string of = wiring.ports[i].name + (i == j ? "" : " " + wiring.ports[j].name);
      text += "," + csv_cell("R " + of + " (ohm)") + "," +
              csv_cell(is_capacitor(i, j) ? "C " + of + " (F)" : "L " + of + " (H)");
    }
  }
  for (size_t k = 0; k < view.impedance.z.size(); ++k) {
    const double frequency = view.impedance.frequencies[k];
    const Eigen::MatrixXcd& z = view.impedance.z[k];
    const Eigen::MatrixXd inductance = inductance_at(view, k);
    text += fmt::format("\n{}", frequency);
    for (const auto& [i, j] : entries) {
      const double elastance =
          frequency > 0 ? -angular(frequency) * z(i, i).imag() : view.elastance(i, i);
      text += fmt::format(",{},{}", z(i, j).real(),
                          is_capacitor(i, j) ? 1 / elastance : inductance(i, j));
    }
  }
  return text + "\n";
}

void add_networks(const Extraction& extraction, Files& files) {
  const auto& [problem, view] = std::tie(extraction.problem, extraction.view);
  const size_t ports = extraction.wiring.ports.size();
  std::vector<std::string> labels, comments;
  for (size_t k = 0; k < ports; ++k) {
    const Port& port = extraction.wiring.ports[k];
    labels.push_back(fmt::format("{}  to  {}, port name: {}", terminal_name(problem, port.from),
                                 terminal_name(problem, port.to), port.name));
    comments.push_back(fmt::format("Port {}: {}", k + 1, labels.back()));
  }
  const std::vector references(ports, reference_resistance);
  files[fmt::format("{}.s{}p", problem.name, ports)] = fitting::touchstone_text(
      {fitting::Parameter::s, view.impedance.frequencies, view.scattering, references}, 1,
      header(extraction, comments));
  files[problem.name + ".csv"] = port_table(extraction);
  if (problem.physics != Physics::mqs) return;
  files["Zc.mat"] = fitting::zc_mat_text(
      {fitting::Parameter::z, view.impedance.frequencies, view.impedance.z, references}, labels);
}

void add_fields(const Extraction& extraction, Files& files) {
  const auto& fields = extraction.solution.fields;
  if (!fields || fields->tetrahedra.empty()) return;
  std::vector<std::string> names;
  for (size_t k = 0; k < fields->excitations.size(); ++k) {
    names.push_back(extraction.excited.ports[k].name);
    files[fmt::format("{}_port{}.vtu", extraction.problem.name, k + 1)] = volume_vtu(*fields, k);
  }
  files[extraction.problem.name + "_surface.vtu"] = surface_vtu(*fields, names);
}

}  // namespace

Files result_files(const Extraction& extraction) {
  Files files{{extraction.problem.name + ".json", result_json(extraction)},
              {extraction.problem.name + ".html", result_page(extraction)}};
  add_netlists(extraction, files);
  add_networks(extraction, files);
  add_fields(extraction, files);
  for (size_t k = 0; const StudyResult& study : extraction.studies) {
    if (!study.deck.empty())
      files[deck_name(extraction.problem, extraction.problem.studies[k])] = study.deck;
    ++k;
  }
  return files;
}

}  // namespace stray::report
