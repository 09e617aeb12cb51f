#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "input/parameters.h"
#include "input/parts/read_assembly.h"
#include "input/sections.h"
#include "problem/bounds.h"
#include "stray/text.h"

namespace stray {
namespace {

[[noreturn]] void refuse_size(const Entry& entry) {
  entry.refuse(fmt::format("the sweep has more than the limit of {} points. Give fewer values.",
                           most::sweep_points));
}

std::vector<double> read_steps(const Entry& entry) {
  entry.allow({"from", "to", "count", "step"});
  const double from = entry.at("from").in_file_units(), to = entry.at("to").in_file_units();
  if (!(to > from)) entry.refuse("`to` is not above `from`. Give the lower value first.");
  double step = 0;
  if (entry.which_of({"count", "step"}) == "count") {
    step = (to - from) /
           static_cast<double>(entry.at("count").whole_number(2, most::sweep_points) - 1);
  } else if (step = entry.at("step").in_file_units(); !(step > 0)) {
    entry.at("step").refuse("it is not above zero. Give a positive step.");
  }
  const double steps = std::floor((to - from) / step + 1e-9);
  if (steps >= most::sweep_points) refuse_size(entry);
  std::vector<double> values;
  for (int k = 0; k <= steps; ++k) {
    // Rounded, so that 0.1 + 0.2 names a subcircuit 0p3.
    const double value = from + k * step;
    values.push_back(std::abs(value) < 1e-9 * step ? 0 : *to_number(fmt::format("{:.10g}", value)));
  }
  return values;
}

/// For a key that is no parameter, such as bodies.wire.material. It is named after its last word.
SweepAxis axis_of_key(const Entry& entry, const Entry& file, const Problem& problem,
                      const std::vector<std::string>& parameters) {
  std::vector<std::string> path = split_at(entry.key(), '.');
  SweepAxis axis{entry.key(), path.back(), "", false};
  if (lower_case(entry.key()) == "temperature") axis.unit = "°C", axis.is_ratio_scale = false;
  if (lower_case(entry.key()) == "etch") axis.unit = problem.unit_name;
  if (path.size() == 1 && axis.unit.empty())
    entry.refuse("there is no such name under `parameters`." + suggestion(entry.key(), parameters));
  if (lower_case(path[0]) == "sweep" || lower_case(path[0]) == "parameters")
    entry.refuse("this key cannot be swept. Name a parameter by itself, as in `span: [4, 8]`.");
  path.pop_back();
  std::optional<Entry> holder = file;
  for (const std::string& word : path) {
    if (!holder->is_map() || !(holder = holder->find(word)))
      entry.refuse("the model has no " + quote(word) +
                   " there. Give a key that it has, as in "
                   "`bodies.wire.material`.");
  }
  return axis;
}

SweepAxis read_axis(const Entry& entry, const Entry& file, const Problem& problem) {
  std::vector<std::string> parameters;
  for (const auto& parameter : problem.parameters) parameters.push_back(parameter.first);
  const auto parameter = find_name(parameters, entry.key());
  SweepAxis axis = parameter ? SweepAxis{parameters[*parameter], parameters[*parameter]}
                             : axis_of_key(entry, file, problem, parameters);
  if (entry.is_map()) {
    axis.values = read_steps(entry);
  } else {
    const std::vector<Entry> items = entry.values(most::sweep_points);
    const bool has_words = !parameter && axis.unit != problem.unit_name &&
                           !std::ranges::all_of(items, [](const Entry& item) {
                             return to_number(item.text()).has_value();
                           });
    axis.is_ratio_scale &= !has_words;
    for (const Entry& item : items) {
      if (has_words) axis.words.push_back(item.text());
      axis.values.push_back(has_words ? static_cast<double>(axis.words.size())
                                      : item.in_file_units());
    }
  }
  if (std::set(axis.values.begin(), axis.values.end()).size() < axis.values.size() ||
      std::set(axis.words.begin(), axis.words.end()).size() < axis.words.size())
    entry.refuse("a value is given twice. Remove one, or look for a decimal comma.");
  return axis;
}

}  // namespace

void read_sweep(const Entry& file, Problem& problem) {
  // Chosen. More than 13 cannot all vary within the limit of points.
  constexpr size_t most_axes = 100;
  size_t points = 1;
  for (const Entry& entry : file.members_of("sweep", most_axes)) {
    SweepAxis axis = read_axis(entry, file, problem);
    if ((points *= axis.values.size()) > most::sweep_points) refuse_size(entry);
    const Dimension dimension =
        axis.is_parameter ? dimension_of(axis.key, file, problem.parameters) : Dimension::unknown;
    if (dimension == Dimension::length) axis.unit = problem.unit_name;
    axis.is_count = dimension == Dimension::count || !axis.words.empty();
    if (std::ranges::count(problem.sweep, axis.name, &SweepAxis::name) > 0 ||
        (!axis.is_parameter && problem.parameters.contains(axis.name))) {
      axis.name = axis.key;
      std::ranges::replace(axis.name, '.', '_');
    }
    const auto [low, high] = std::ranges::minmax(axis.values);
    const double own = axis.is_parameter ? problem.parameters.at(axis.key) : NAN;
    axis.usual = own >= low && own <= high ? own : axis.values[0];
    problem.sweep.push_back(std::move(axis));
  }
}

}  // namespace stray
