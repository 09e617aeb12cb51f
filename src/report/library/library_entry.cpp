#include "report/library/library.h"

#include <cmath>
#include <nlohmann/json.hpp>

#include "report/extraction/tables.h"
#include "stray/netlist/writers.h"

namespace stray::report {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(EntryResult::Figure, key, label, unit, value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(EntryResult, fingerprint, subcircuit, symbol, pins, figures,
                                   error_estimate, warnings, failed_limits, family, parameters)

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

}  // namespace

EntryResult entry_result(const LibraryEntry& entry, const Extraction& extraction,
                         std::string subcircuit, std::string fingerprint) {
  EntryResult result{std::move(fingerprint),
                     std::move(subcircuit),
                     ltspice_symbol(extraction.circuits.broadband, library_file),
                     extraction.circuits.pins,
                     figures_of(extraction),
                     estimate_text(extraction.solution.error_estimate),
                     extraction.warnings,
                     {},
                     entry.family,
                     entry.parameters};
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
