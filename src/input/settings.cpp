#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "input/keywords.h"
#include "input/sections.h"
#include "problem/bounds.h"
#include "stray/text.h"

namespace stray {
namespace {

template <typename Enum>
void read_keyword(const Entry& holder, const char* key, const keywords::Words& words, Enum& value) {
  if (const auto entry = holder.find(key)) value = static_cast<Enum>(entry->keyword(words));
}

double read_frequency(const Entry& entry) {
  const double frequency = entry.quantity("Hz");
  if (frequency != 0 && (frequency < 1e-6 || frequency > 1e30))
    entry.refuse(quote(entry.text()) + " is out of range. Give 0, or 1e-6 to 1e30 Hz.");
  return frequency;
}

/// The last step may be shorter than the others.
std::vector<double> decades(double from, double to, double per_decade) {
  std::vector<double> frequencies;
  for (int k = 0; k / per_decade < std::log10(to / from) - 1e-7; ++k)
    frequencies.push_back(from * std::pow(10.0, k / per_decade));
  frequencies.push_back(to);
  return frequencies;
}

std::vector<double> read_range(const Entry& entry) {
  entry.allow({"from", "to", "per_decade"});
  const double from = entry.find("from") ? read_frequency(entry.at("from")) : 1e3;
  const double to = entry.find("to") ? read_frequency(entry.at("to")) : 1e9;
  const double per_decade =
      entry.find("per_decade") ? entry.at("per_decade").positive_number() : 10;
  if (from == 0)
    entry.refuse(
        "a range in decades cannot start at 0. Start above it: the values at DC are always given.");
  if (to < from)
    entry.refuse(
        "`to` is below `from`, which is 1 kHz unless you give it. Raise one or lower the other.");
  if (per_decade * std::log10(to / from) > most::frequencies)
    entry.refuse(fmt::format("that is more than the limit of {} frequencies. Lower `per_decade`.",
                             most::frequencies));
  return decades(from, to, per_decade);
}

std::vector<double> read_frequencies(const Entry& entry) {
  if (entry.is_map()) return read_range(entry);
  std::vector<double> frequencies;
  for (const Entry& item : entry.is_list() ? entry.values(most::frequencies) : std::vector{entry})
    frequencies.push_back(read_frequency(item));
  std::ranges::sort(frequencies);
  frequencies.erase(std::unique(frequencies.begin(), frequencies.end()), frequencies.end());
  return frequencies;
}

Boundary read_boundary(const Entry& entry) {
  Boundary boundary;
  if (!entry.is_map()) return {static_cast<BoundaryKind>(entry.keyword(keywords::boundary))};
  entry.allow({"kind", "radius"});
  read_keyword(entry, "kind", keywords::boundary, boundary.kind);
  if (const auto radius = entry.find("radius")) boundary.radius = radius->positive_length();
  return boundary;
}

MeshSettings read_mesh(const Entry& entry) {
  entry.allow({"order", "size", "adapt", "max_unknowns", "time_limit"});
  MeshSettings mesh;
  if (const auto order = entry.find("order"))
    mesh.order = static_cast<int>(order->whole_number(1, 3));
  if (const auto size = entry.find("size")) mesh.size = size->positive_length();
  if (const auto adapt = entry.find("adapt")) mesh.adapt = adapt->flag();
  if (const auto unknowns = entry.find("max_unknowns"))
    mesh.max_unknowns = unknowns->whole_number(1, 100'000'000);
  if (const auto seconds = entry.find("time_limit"))
    mesh.time_limit = std::min(seconds->positive_number(), 1e6);
  return mesh;
}

/// Seconds, or a number with "s", "min" or "h".
double read_duration(const Entry& entry) {
  const std::string_view text = entry.text();
  const size_t end = text.find_last_of("0123456789.") + 1;
  const std::map<std::string_view, double> units{{"", 1}, {"s", 1}, {"min", 60}, {"h", 3600}};
  const auto count = to_number(text.substr(0, end));
  const auto unit = units.find(trimmed(text.substr(end)));
  if (!count || !(*count > 0 && *count < 1e9) || unit == units.end())
    entry.refuse(quote(entry.text()) +
                 " is not a time above 0. Give one such as 30 s, 5 min or 1 h.");
  return *count * unit->second;
}

Intended read_intended(const Entry& entry) {
  Intended intended;
  const std::array flags{&intended.gaps, &intended.size, &intended.open_solids};
  for (const Entry& word : entry.is_list() ? entry.items(0, flags.size()) : std::vector{entry})
    *flags[word.keyword(keywords::intended)] = true;
  return intended;
}

Limit read_limit(const Entry& entry) {
  keywords::Words keys = keywords::limit;
  keys.insert(keys.end(), {"min", "max", "at"});
  entry.allow(keys);
  const std::string word = entry.which_of(keywords::limit);
  using enum Limit::Quantity;
  Limit limit{entry.key(), entry.place(),
              static_cast<Limit::Quantity>(*find_name(keywords::limit, word))};
  const Entry subject = entry.at(word);
  if (limit.quantity == resonance) {
    subject.keyword({"lowest"});
  } else {
    const size_t fewest = limit.quantity == coupling ? 2 : 1;
    for (const Entry& name :
         subject.is_list() || fewest == 2 ? subject.items(fewest, 2) : std::vector{subject})
      limit.subjects.push_back(name.text());
  }
  const auto bound = [&](const char* key) -> std::optional<double> {
    const auto value = entry.find(key);
    if (!value) return std::nullopt;
    return limit.quantity == coupling
               ? value->fraction()
               : value->quantity(keywords::word(keywords::limit_unit, limit.quantity));
  };
  limit.least = bound("min");
  limit.most = bound("max");
  if (!limit.least && !limit.most) entry.refuse("there is no bound. Add `min` or `max`.");
  if (limit.least && limit.most && *limit.least > *limit.most)
    entry.refuse("`min` is above `max`. Swap them.");
  if (const auto frequency = entry.find("at")) {
    if (limit.quantity == capacitance || limit.quantity == resonance)
      frequency->refuse("this quantity has no frequency. Remove `at`.");
    limit.frequency = read_frequency(*frequency);
  }
  return limit;
}

}  // namespace

void read_band(const Entry& file, Problem& problem) {
  const auto frequencies = file.find("frequencies");
  problem.frequencies = frequencies ? read_frequencies(*frequencies) : decades(1e3, 1e9, 10);
  const auto lumped_at = file.find("lumped_at");
  problem.lumped_at = lumped_at ? read_frequency(*lumped_at)
                                : std::min(problem.lumped_at, problem.frequencies.back());
}

void read_settings(const Entry& file, Problem& problem) {
  const size_t ports = std::max(problem.ports.size(), problem.terminals.size());
  if (ports * ports * problem.frequencies.size() > most::impedance_entries) {
    file.find("frequencies")
        .value_or(file)
        .refuse(
            fmt::format("frequencies × ports² is above the limit of {}. Ask for fewer frequencies.",
                        most::impedance_entries));
  }
  read_keyword(file, "method", keywords::method, problem.method);
  read_keyword(file, "filaments", keywords::filaments, problem.filaments);
  read_keyword(file, "physics", keywords::physics, problem.physics);
  read_keyword(file, "conductors", keywords::conductors, problem.conductors);
  read_keyword(file, "gauge", keywords::gauge, problem.gauge);
  read_keyword(file, "solver", keywords::solver, problem.solver);
  read_keyword(file, "skin_effect", keywords::skin_effect, problem.skin_effect);
  if (const auto boundary = file.find("boundary")) problem.boundary = read_boundary(*boundary);
  if (const auto intended = file.find("intended")) problem.intended = read_intended(*intended);
  if (const auto mesh = file.find("mesh")) problem.mesh = read_mesh(*mesh);
  if (const auto accuracy = file.find("accuracy")) {
    problem.accuracy = accuracy->fraction();
    if (problem.accuracy < 1e-4 || problem.accuracy > 0.5)
      accuracy->refuse(quote(accuracy->text()) +
                       " is out of range. Give 0.01% to 50%, with the percent sign.");
  }
  if (const auto budget = file.find("time_budget")) problem.time_budget = read_duration(*budget);
  for (const Entry& entry : file.members_of("limits", most::ports))
    problem.limits.push_back(read_limit(entry));
}

}  // namespace stray
