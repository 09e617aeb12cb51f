#include <fmt/format.h>

#include <algorithm>

#include "report/extraction/tables.h"
#include "report/library/library.h"
#include "stray/detail/family.h"
#include "stray/error.h"
#include "stray/netlist/writers.h"

namespace stray::report {
namespace {

netlist::Family grid_of(Family family) {
  netlist::Family grid;
  for (const SweepAxis& axis : *family[0].axes) {
    grid.axes.push_back({axis.name, axis.unit, axis.values, axis.words, axis.is_count, axis.usual,
                         axis.is_ratio_scale && std::ranges::min(axis.values) > 0});
    std::ranges::sort(grid.axes.back().values);
  }
  std::vector<const LibraryEntry*> sorted;
  for (const LibraryEntry& entry : family) sorted.push_back(&entry);
  std::ranges::sort(sorted, {}, &LibraryEntry::values);
  for (const LibraryEntry* entry : sorted) {
    if (!entry->result) throw InputError("it needs " + entry->name + ", which failed.");
    const auto& [topology, values] = entry->result->values;
    grid.members.emplace_back(topology, values);
  }
  return grid;
}

/// Nothing if the sweep is fine enough.
std::optional<std::string> coarseness(const netlist::Family& grid,
                                      const netlist::FamilyAccuracy& accuracy) {
  std::vector<std::string> additions;
  for (size_t k = 0; k < grid.axes.size(); ++k) {
    if (!accuracy.wanted[k].empty())
      additions.push_back(
          fmt::format("{} = {}", grid.axes[k].name, fmt::join(accuracy.wanted[k], ", ")));
  }
  const bool is_too_large =
      accuracy.l > netlist::family_error_in_l || accuracy.r > netlist::family_error_in_r;
  if (additions.empty() && !is_too_large) return std::nullopt;
  return fmt::format(
      "the sweep is too coarse: between its points, {}. {}",
      is_too_large
          ? fmt::format("L may be off by {} and R by {}", percent(accuracy.l), percent(accuracy.r))
          : "the error cannot be estimated from only two values of a parameter",
      additions.empty() ? "Use the subcircuits of the single points."
                        : fmt::format("Add these to `sweep`: {}.", fmt::join(additions, "; ")));
}

}  // namespace

FamilyResult family_result(Family family) {
  const std::string& name = family[0].family;
  if (family[0].values.empty()) return {};
  try {
    const netlist::Family grid = grid_of(family);
    const auto [circuit, accuracy] = family_circuit(name, grid);
    FamilyResult result{.symbol = ltspice_symbol(circuit, lumped_library_file),
                        .kicad_symbol = kicad_symbol(circuit, lumped_library_file)};
    std::string call = "X1";
    for (const netlist::Pin& pin : circuit.pins) call += " " + (pin.node == "ref" ? "0" : pin.node);
    call += " " + circuit.name;
    for (const auto& [parameter, value] : circuit.parameters)
      call += fmt::format(" {}={}", parameter, value);
    const std::string errors =
        accuracy.is_estimated
            ? fmt::format("{} in L and {} in R", percent(accuracy.l), percent(accuracy.r))
            : "not known";
    std::vector<std::string> header{
        fmt::format("The family of {}, by stray {}: R and L at DC and at {}, from {} solved points",
                    family[0].result->file, STRAY_VERSION,
                    quantity(grid.members[0].second.frequency, "Hz"), family.size()),
        "Use it as in: " + call, "Estimated error of the interpolation: " + errors};
    if (const auto warning = coarseness(grid, accuracy)) {
      header.push_back("Warning: " + *warning);
      result.warnings.push_back(name + ": " + *warning);
    }
    result.subcircuit = spice_subcircuit(circuit, header);
    result.summary = fmt::format(
        "For any values in between, {} has: {}\nIts estimated interpolation error is {}.",
        lumped_library_file, call, errors);
    return result;
  } catch (const InputError& error) {
    return {.warnings = {name + " has no subcircuit with parameters: " + error.what()}};
  }
}

}  // namespace stray::report
