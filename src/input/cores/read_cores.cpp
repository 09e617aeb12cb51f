#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "input/cores/dispersion_fit.h"
#include "input/cores/permeability_table.h"
#include "input/sections.h"
#include "problem/constants.h"
#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

/// Curves read off a data sheet are good to a few percent. Beyond a quarter, μ′ and μ″ are not
/// those of one material.
constexpr double fit_worth_a_warning = 0.03, worst_fit = 0.25, loss_worth_a_warning = 0.1;

/// With more loss than this in its first row, a table does not show the initial permeability.
constexpr double most_first_loss_tangent = 0.5;

void check_span(const Dispersion& dispersion, const std::string& head, Problem& problem) {
  const Dispersion::Row &first = dispersion.table.front(), &last = dispersion.table.back();
  if (top_frequency(problem) > 1.001 * last.frequency)
    throw InputError(fmt::format(
        "{0}is too short for the band: it ends at {1}, and the band at {2}. End `frequencies` and "
        "`lumped_at` at {1}, or add rows.",
        head, engineering(last.frequency, "Hz"), engineering(top_frequency(problem), "Hz")));
  const auto above_dc = std::ranges::upper_bound(problem.frequencies, 0.0);
  if (above_dc == problem.frequencies.end() || *above_dc > 0.999 * first.frequency) return;
  const std::string start = engineering(first.frequency, "Hz");
  if (first.loss > most_first_loss_tangent * first.real)
    throw InputError(fmt::format(
        "{0}is too short for the band: it starts at {1}, where μ″ is already large, and the band "
        "at {2}. Start `frequencies` at {1}, or add rows.",
        head, start, engineering(*above_dc, "Hz")));
  problem.warnings.push_back(
      fmt::format("{}starts at {}, above the band's {}. Below it the fit stands in, which ends at "
                  "μ′ = {:.4g} and no loss. Add rows if the core's loss matters there.",
                  head, start, engineering(*above_dc, "Hz"), dispersion.at(0).real()));
}

void check_fit(const Dispersion& dispersion, const std::string& head, Problem& problem) {
  const Dispersion::Error error = dispersion.error_up_to(top_frequency(problem));
  if (error.relative <= fit_worth_a_warning) {
    const Dispersion::Error loss = loss_error(dispersion, used_band(problem));
    if (loss.relative > loss_worth_a_warning)
      problem.warnings.push_back(
          fmt::format("{}has a μ″ that is {:.2g} % from that of the nearest causal permeability, "
                      "at {}. Check the "
                      "digits of that row. The results are those of the fit, and the estimate of R "
                      "includes this.",
                      head, 100 * loss.relative, engineering(loss.frequency, "Hz")));
    return;
  }
  const std::string text = fmt::format(
      "{}is {:.3g} % from the nearest causal, passive permeability, at {}. Check that μ′ and μ″ "
      "are the series values of one material, in this order, or end `frequencies` below that row.",
      head, 100 * error.relative, engineering(error.frequency, "Hz"));
  if (error.relative > worst_fit) throw InputError(text);
  problem.warnings.push_back(text +
                             " The results are those of the fit, and the estimate includes this.");
}

/// The materials are read before the band is known, and have only a first fit until here.
void fit_for_band(Material material, Problem& problem) {
  Dispersion dispersion = *material.dispersion;
  dispersion.terms = fit_dispersion(dispersion.table, used_band(problem));
  material.permeability = dispersion.at(0).real();
  material.dispersion = std::make_shared<Dispersion>(std::move(dispersion));
  for (Body& body : problem.bodies) {
    if (body.material.name == material.name) body.material = material;
  }
}

}  // namespace

Dispersion read_dispersion(const Entry& entry, const Problem& problem) {
  Dispersion dispersion{.place = entry.place()};
  entry.allow({"table", "initial", "corner"});
  if (entry.which_of({"table", "initial"}) == "table") {
    entry.allow({"table"});
    read_permeability_table(entry.at("table"), problem, dispersion);
    dispersion.terms = fit_dispersion(dispersion.table);
    return dispersion;
  }
  const Entry initial = entry.at("initial"), corner = entry.at("corner");
  if (initial.number() <= 1 || initial.number() > 1e7)
    initial.refuse("it is out of range. Give more than 1, relative to vacuum, such as 4300.");
  if (corner.quantity("Hz") < 1 || corner.quantity("Hz") > 1e13)
    corner.refuse("it is out of range. Give the frequency at which μ″ peaks, such as 1 MHz.");
  dispersion.terms = {{initial.number() - 1, corner.quantity("Hz"), HUGE_VAL}};
  return dispersion;
}

void check_cores(Problem& problem) {
  std::set<std::string> seen;
  for (const Body& body : problem.bodies) {
    const Material& material = body.material;
    if (!seen.insert(material.name).second) continue;
    if (material.is_metal() && material.permeability > 1 &&
        material.conductivity < most_core_conductivity)
      problem.warnings.push_back(
          fmt::format("{}: the material {} has a conductivity, and so counts as metal. If it is a "
                      "ferrite, give it `core: true`.",
                      body.place, quote(material.name)));
    if (!material.dispersion || material.dispersion->table.empty()) continue;
    const std::string head = fmt::format("{}: the permeability table of {} ",
                                         material.dispersion->place, quote(material.name));
    fit_for_band(material, problem);
    check_span(*material.dispersion, head, problem);
    check_fit(*material.dispersion, head, problem);
  }
}

}  // namespace stray
