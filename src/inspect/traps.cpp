#include <fmt/core.h>

#include <algorithm>

#include "geometry/checks/geometry_issues.h"
#include "inspect/inspection.h"
#include "stray/text.h"

namespace stray::report {
namespace {

using Warnings = std::vector<std::string>;

constexpr size_t most_of_a_kind = 10;

Warnings texts_of(const std::vector<GeometryIssue>& issues) {
  Warnings warnings;
  // Those that `extract` refuses come first, as only a few are shown.
  for (const bool is_refused : {true, false}) {
    for (const GeometryIssue& issue : issues) {
      if (issue.is_refused == is_refused) warnings.push_back(issue.text);
    }
  }
  return warnings;
}

Warnings overlaps(const Inspection& inspection, const Layout& layout) {
  const auto& [problem, solids] = std::tie(inspection.problem, inspection.survey.solids);
  Warnings warnings;
  for (const auto& [first, second, over_area, overlap] : inspection.contacts) {
    const double share = overlap / std::min(solids[first].volume, solids[second].volume);
    if (share < 1e-6) continue;
    const Body &a = inspection.body_of(first), &b = inspection.body_of(second);
    const auto rank = [](const Body* body) { return std::pair{body->material.is_metal(), body}; };
    warnings.push_back(fmt::format(
        "{} overlap by {:.3g} {}³, {:.3g} % of the smaller. {}\nIf that is not intended, move one.",
        both_text(problem, layout.solids[first], layout.solids[second]),
        overlap / std::pow(problem.unit, 3), problem.unit_name, 100 * share,
        a.material.is_metal() && b.material.is_metal()
            ? "They are one conductor."
            : quote(std::ranges::max(&a, &b, {}, rank)->name) + " takes that space."));
  }
  return warnings;
}

Warnings floating_conductors(const Inspection& inspection) {
  Warnings warnings;
  for (int k = 0; k < inspection.conductors.size(); ++k) {
    if (std::ranges::count(inspection.terminals, k, &Inspection::PlacedTerminal::conductor) > 0)
      continue;
    warnings.push_back(
        fmt::format("{}: the conductor {} has no terminal, so it floats and has no pin.\nIf it is "
                    "wired or grounded in the circuit, give it a terminal.",
                    inspection.body_of(inspection.conductors[k].solids[0]).place,
                    quote(inspection.conductors[k].name)));
  }
  return warnings;
}

}  // namespace

std::vector<std::string> traps(const Inspection& inspection) {
  Warnings all;
  const Problem& problem = inspection.problem;
  const Layout layout = surveyed_layout(problem, inspection.survey, inspection.contacts);
  for (Warnings found :
       {texts_of(size_issues(problem, layout)), texts_of(contact_issues(problem, layout)),
        overlaps(inspection, layout), floating_conductors(inspection)}) {
    if (found.size() > most_of_a_kind) {
      found.resize(most_of_a_kind);
      found.back() += "\nThere are more of this kind.";
    }
    all.insert(all.end(), found.begin(), found.end());
  }
  return all;
}

}  // namespace stray::report
