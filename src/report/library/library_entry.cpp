#include "report/library/library.h"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "report/extraction/tables.h"
#include "stray/netlist/writers.h"

template <class Scalar>
struct nlohmann::adl_serializer<Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>> {
  using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  static void to_json(json& text, const Matrix& matrix) {
    const Eigen::VectorXd real = matrix.real().reshaped(), imaginary = matrix.imag().reshaped();
    text = {matrix.rows(), matrix.cols(), std::vector(real.begin(), real.end()),
            std::vector(imaginary.begin(), imaginary.end())};
  }

  static void from_json(const json& text, Matrix& matrix) {
    matrix.resize(text.at(0).get<Eigen::Index>(), text.at(1).get<Eigen::Index>());
    for (Eigen::Index k = 0; k < matrix.size(); ++k) {
      matrix(k) = text.at(2).at(k).get<double>();
      if constexpr (Eigen::NumTraits<Scalar>::IsComplex) matrix(k).imag(text.at(3).at(k));
    }
  }
};

namespace stray::netlist {
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Branch, from, to)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Topology, terminals, terminal_conductors, branches,
                                   conducting_branches)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LumpedValues, resistance, inductance, capacitance, frequency,
                                   resistance_at_dc, inductance_at_dc, loops, conductors)
}  // namespace stray::netlist

namespace stray {
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LumpedSource, topology, values)
}  // namespace stray

namespace stray::report {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(EntryResult::Figure, key, label, unit, value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(EntryResult, fingerprint, subcircuits, lumped, symbol,
                                   kicad_symbols, pins, figures, error_estimate, warnings,
                                   failed_limits, family, file, settings, values)

namespace {

/// The most important figures come first, since the page shows only a few.
std::vector<EntryResult::Figure> figures_of(const Extraction& extraction) {
  const auto& ports = extraction.wiring.ports;
  const PortView& view = extraction.view;
  std::vector<EntryResult::Figure> figures;
  const auto add = [&](const std::string& key, const std::string& label, const char* unit,
                       double value) {
    if (std::isfinite(value) && value != 0) figures.push_back({key, label, unit, value});
  };
  const std::string at = at_lumped(extraction.problem);
  const auto add_port = [&](size_t k) {
    const std::string& name = ports[k].name;
    add("l_" + name, name + ": L" + at, "H", view.l_lumped(k, k));
    add("r_" + name, name + ": R" + at, "Ω", view.r_lumped(k, k));
    add("l_dc_" + name, name + ": L at DC", "H", view.l_dc(k, k));
    add("r_dc_" + name, name + ": R at DC", "Ω", view.r_dc(k, k));
  };
  // With more than two ports, the most tightly coupled pair could change along a sweep.
  if (const auto loops = loops_of(extraction); loops.size() == 1)
    add("loop_l", "Loop L" + at, "H", loops[0].inductance);
  add_port(0);
  if (const auto pairs = capacitive_couplings(view.c_lumped); !pairs.empty())
    add("c_mutual", "Largest mutual C", "F", pairs[0].capacitance);
  if (has_capacitance_to_ref(extraction)) add("c_ref", "C to ref", "F", view.c_lumped.sum());
  if (!extraction.loaded_resonances.empty())
    add("resonance", "First resonance", "Hz", extraction.loaded_resonances[0].frequency);
  for (size_t k = 1; k < ports.size(); ++k) add_port(k);
  return figures;
}

std::vector<EntryResult::Figure> figures_of(const fitting::Part& part) {
  std::vector<EntryResult::Figure> figures;
  if (part.capacitance) figures.push_back({"c", "C", "F", *part.capacitance});
  if (part.inductance) figures.push_back({"l", "L", "H", *part.inductance});
  figures.push_back({"esr", "ESR", "Ω", part.esr});
  if (part.self_resonance)
    figures.push_back({"resonance", "First resonance", "Hz", *part.self_resonance});
  if (std::isfinite(part.r_dc)) figures.push_back({"r_dc", "R at DC", "Ω", part.r_dc});
  return figures;
}

EntryResult with_circuits(const LibraryEntry& entry, const Files& files,
                          const netlist::Circuit& broadband, const netlist::Circuit& lumped) {
  EntryResult result{.subcircuits = files.at(entry.name + ".lib"),
                     .symbol = ltspice_symbol(broadband, library_file),
                     .kicad_symbols = kicad_symbol(broadband, library_file) +
                                      kicad_symbol(lumped, lumped_library_file),
                     .family = entry.family,
                     .file = std::filesystem::path(entry.file).filename().string(),
                     .settings = entry.settings};
  for (const netlist::Pin& pin : broadband.pins) result.pins.push_back(pin.node);
  return result;
}

}  // namespace

std::string LibraryEntry::value_text(size_t axis) const {
  const std::vector<std::string>& words = (*axes)[axis].words;
  return words.empty() ? fmt::format("{}", values[axis])
                       : words[static_cast<size_t>(values[axis]) - 1];
}

EntryResult entry_result(const LibraryEntry& entry, const FitResult& fit, const Files& files) {
  const netlist::Circuit circuit = fitted_circuit(fit);
  netlist::Circuit same = circuit;
  same.name += "_lumped";
  EntryResult result = with_circuits(entry, files, circuit, same);
  result.lumped = spice_subcircuit(
      same, {"The fit of " + fit.source + ", as in library.lib: data have no other lumped form"});
  if (fit.fit.part) result.figures = figures_of(*fit.fit.part);
  result.error_estimate = fmt::format("{:.2e} rms in S, against the data", fit.fit.rms_error);
  result.warnings = fit.fit.warnings;
  return result;
}

EntryResult entry_result(const LibraryEntry& entry, const Extraction& extraction,
                         const Files& files) {
  const Circuits& circuits = extraction.circuits;
  EntryResult result = with_circuits(entry, files, circuits.broadband, circuits.lumped);
  result.lumped = files.at(entry.name + "_lumped.lib");
  if (extraction.assembled) {
    result.subcircuits += "\n" + files.at(entry.name + "_assembled.lib");
    result.kicad_symbols += kicad_symbol(*extraction.assembled, library_file);
  }
  result.figures = figures_of(extraction);
  result.error_estimate = estimate_text(extraction.solution.error_estimate);
  result.warnings = extraction.warnings;
  if (!entry.values.empty()) result.values = circuits.lumped_source;
  for (const Verdict& verdict : extraction.verdicts) {
    if (!verdict.passed) result.failed_limits.push_back(verdict.name);
  }
  return result;
}

std::string record_text(const EntryResult& result) {
  return nlohmann::json(result).dump(1, ' ', false, nlohmann::json::error_handler_t::replace) +
         "\n";
}

std::optional<EntryResult> parse_record(const std::string& text) {
  try {
    return nlohmann::json::parse(text).get<EntryResult>();
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
}

}  // namespace stray::report
