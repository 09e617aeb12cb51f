#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "input/cores/cores.h"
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
    throw InputError(
        fmt::format("{0}is too short for the band: it starts at {1}, where μ″ is already large, "
                    "and the band at {2}. Start `frequencies` at {1}, or add rows.",
                    head, start, engineering(*above_dc, "Hz")));
  problem.warnings.push_back(
      fmt::format("{}starts at {}, above the band's {}. Below that the fit is extrapolated, to μ′ "
                  "= {:.4g} and no loss at DC. Add rows if the core's loss matters there.",
                  head, start, engineering(*above_dc, "Hz"), dispersion.at(0).real()));
}

void check_fit(const Dispersion& dispersion, const std::string& head, Problem& problem) {
  const Dispersion::Error &error = dispersion.error, &loss = dispersion.loss_error;
  if (error.relative <= fit_worth_a_warning) {
    if (loss.relative > loss_worth_a_warning)
      problem.warnings.push_back(
          fmt::format("{}has a μ″ that is {:.2g} % from that of the nearest causal permeability, "
                      "at {}. Check the digits of that row. The results are those of the fit, and "
                      "the estimate of R includes this.",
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

}  // namespace

std::shared_ptr<const Dispersion> read_dispersion(const Entry& entry, const Problem& problem,
                                                  std::shared_ptr<const Dispersion> earlier) {
  Dispersion dispersion{.place = entry.place()};
  entry.allow({"table", "initial", "corner"});
  if (entry.which_of({"table", "initial"}) == "initial") {
    const double initial = entry.at("initial").within(1.001, 1e7, "",
                                                      "Give it relative to vacuum, such as 4300."),
                 corner = entry.at("corner").within(
                     1, 1e13, "Hz", "Give the frequency at which μ″ peaks, such as 1 MHz.");
    dispersion.terms = {{initial - 1, corner, HUGE_VAL}};
  } else {
    entry.allow({"table"});
    read_permeability_table(entry.at("table"), dispersion);
    if (earlier && earlier->table == dispersion.table) return earlier;
    const auto above_dc = std::ranges::upper_bound(problem.frequencies, 0.0);
    const double top = top_frequency(problem),
                 first = above_dc == problem.frequencies.end() ? top : *above_dc;
    fit_dispersion(dispersion, std::min(first, problem.lumped_at > 0 ? problem.lumped_at : top),
                   top);
    if (dispersion.terms.empty())
      entry.refuse("no causal, passive permeability fits this table. Give μ′ relative to vacuum.");
  }
  return std::make_shared<Dispersion>(std::move(dispersion));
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
    check_span(*material.dispersion, head, problem);
    check_fit(*material.dispersion, head, problem);
  }
}

}  // namespace stray
