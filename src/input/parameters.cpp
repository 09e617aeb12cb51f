#include "input/parameters.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

using Values = std::map<std::string, double>;

/// Each expression's value with some parameters changed; not a number where it has none.
std::vector<double> evaluated(const std::set<std::string>& expressions, const Entry& file,
                              const Values& given) {
  Source source{file.source_file(), file.source().unit};
  const Parameters parameters(file.node(), source, given);
  std::vector<double> values;
  for (const std::string& text : expressions) {
    const Node node = Node::scalar(text);
    try {
      values.push_back(Entry(node, source).in_file_units());
    } catch (const InputError&) {
      values.push_back(NAN);
    }
  }
  return values;
}

/// The rise of each expression, as one parameter rises by `step` from `from`.
std::vector<double> rises(const std::set<std::string>& expressions, const Entry& file, Values given,
                          const std::string& name, double from, double step) {
  given[name] = from;
  const std::vector<double> before = evaluated(expressions, file, given);
  given[name] = from + step;
  std::vector<double> after = evaluated(expressions, file, given);
  std::ranges::transform(after, before, after.begin(), std::minus{});
  return after;
}

bool is_count(const std::string& name, const Entry& file, double value) {
  return !file.source().counts.empty() &&
         std::ranges::any_of(rises(file.source().counts, file, {}, name, value, 1),
                             [](double rise) { return rise != 0; });
}

}  // namespace

Parameters::Parameters(const Node& document, Source& source, Values given)
    : values_(std::move(given)) {
  for (const Entry& entry : Entry(document, source).members_of("parameters", most::bodies)) {
    const std::string& name = entry.key();
    const auto is_plain = [](unsigned char c) {
      return std::isalnum(c) != 0 || c == '_' || c >= 0x80;
    };
    if (!std::ranges::all_of(name, is_plain) ||
        std::isdigit(static_cast<unsigned char>(name[0])) != 0 || name == "pi") {
      entry.refuse(
          "this name cannot be used in an expression. Use letters, digits and _, with a letter "
          "first.");
    }
    entries_.emplace(name, entry);
    names.push_back(name);
  }
  source.parameter = [this](const std::string& name) { return value_of(name); };
}

double Parameters::value_of(const std::string& written) {
  const auto number = entries_.contains(written) ? std::nullopt : find_name(names, written);
  const std::string& name = number ? names[*number] : written;
  if (values_.contains(name)) return values_[name];
  if (!entries_.contains(name))
    throw ExpressionError(quote(name) + " is neither a number nor a parameter." +
                          suggestion(name, names));
  if (!pending_.insert(name).second)
    throw ExpressionError(quote(name) + " depends on itself. Give it a number.");
  if (pending_.size() > most::expression_depth)
    throw ExpressionError(
        fmt::format("a chain of parameters that refer to later ones exceeds the limit of {} "
                    "steps. Define each before its use.",
                    most::expression_depth));
  const double value = entries_.at(name).in_file_units();
  pending_.erase(name);
  return values_[name] = value;
}

Dimension dimension_of(const std::string& name, const Entry& file, const Values& values) {
  // Chosen. Each costs an evaluation of all parameters.
  constexpr size_t most_others = 100;
  const double value = values.at(name), step = value == 0 ? 1 : value / 8;
  if (is_count(name, file, value)) return Dimension::count;
  Values others;
  for (const Entry& entry : file.members_of("parameters", most::bodies)) {
    const double own = values.at(entry.key());
    if (values.size() <= most_others && to_number(entry.text()) &&
        !is_count(entry.key(), file, own))
      others[entry.key()] = 1.1 * own;
  }
  const std::set<std::string>& lengths = file.source().lengths;
  const std::vector<double> first = rises(lengths, file, {}, name, value, step),
                            second = rises(lengths, file, others, name, value + step, step);
  for (size_t k = 0; k < first.size(); ++k) {
    if (std::abs(second[k] - first[k]) < 1e-6 * std::abs(first[k])) return Dimension::length;
  }
  return Dimension::unknown;
}

}  // namespace stray
