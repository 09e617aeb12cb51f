#include "input/fasthenry/cards.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray::fasthenry {
namespace {

bool is_frequency(const std::string& key) {
  return key == "fmin" || key == "fmax";
}

bool is_length(const std::string& key) {
  static const std::set<std::string> others{"sigma", "rho", "nhinc", "nwinc", "rh",   "rw",
                                            "wx",    "wy",  "wz",    "seg1",  "seg2", "ndec"};
  return !is_frequency(key) && !others.contains(key);
}

/// The "um" of `w=35 um`.
bool is_unit_of(const Word& word, const std::string& next) {
  if (!word.value || !to_number(*word.value) || to_number(next)) return false;
  return is_frequency(word.text) ? parse_quantity("1 " + next, "Hz").has_value()
                                 : length_unit(next).has_value();
}

void add_words(std::string_view rest, int line, Card& card, const Messages& messages) {
  while (!(rest = trimmed(rest)).empty()) {
    if (!card.empty() && card.back().text.starts_with('(') && !card.back().text.ends_with(')')) {
      const std::string_view more = rest.substr(0, std::min(rest.find(')'), rest.size() - 1) + 1);
      card.back().text += lower_case(more);
      rest.remove_prefix(more.size());
      continue;
    }
    size_t length = rest[0] == '=' ? 1 : rest.find_first_of(" \t\f\v=(", 1);
    if (rest[0] == '(') length = std::min(rest.find(')'), rest.size() - 1) + 1;
    const std::string word(rest.substr(0, length));
    rest.remove_prefix(word.size());
    if (word[0] == '*') return;
    if (word == "=") {
      if (card.size() < 2 || card.back().value)
        messages.refuse(line, "this `=` has no key before it. Write key=value.");
      card.back().value = "";
    } else if (!card.empty() && (card.back().value == "" || is_unit_of(card.back(), word))) {
      *card.back().value += word;
    } else {
      card.push_back({line, lower_case(word)});
    }
  }
}

/// A number in the file's unit, or with one of its own.
std::optional<double> to_length(std::string_view text, double unit) {
  if (const auto plain = to_number(text)) return *plain * unit;
  const size_t digits = text.find_last_of("0123456789.") + 1;
  const auto number = to_number(text.substr(0, digits));
  const auto own = length_unit(trimmed(text.substr(digits)));
  return number && own ? std::optional(*number * *own) : std::nullopt;
}

double read_value(const std::string& key, std::string_view text, int line, double unit,
                  const Messages& messages) {
  const auto value = is_frequency(key) ? parse_quantity(text, "Hz")
                     : is_length(key)  ? to_length(text, unit)
                                       : to_number(text);
  if (!value) {
    messages.refuse(line, fmt::format("{}: {} {}", key, quote(text),
                                      text.find(',') == std::string::npos
                                          ? "is not a number. Write one, such as 1.5e-3."
                                          : "looks like a decimal comma. Write a decimal point."));
  }
  if (is_length(key) && std::abs(*value) > 1e7)
    messages.refuse(line, key + ": this is beyond the limit of 10,000 km. Check it and `.units`.");
  return *value;
}

}  // namespace

void Messages::refuse(int line, const std::string& why) const {
  throw InputError(fmt::format("{}:{}: {}", file, line, why));
}

void Messages::warn(int line, const std::string& what) const {
  warnings.push_back(fmt::format("{}:{}: {}", file, line, what));
}

std::vector<Card> read_cards(const std::string& text, const Messages& messages) {
  std::vector<Card> cards;
  bool titled = false;
  int number = 0;
  for (const std::string_view whole : split_lines(text)) {
    ++number;
    const std::string_view line = trimmed(whole);
    if (line.empty()) continue;
    if (!titled && (line[0] == '.' || (line[0] != '*' && line.find('=') != std::string::npos))) {
      messages.warn(number,
                    "the first line is the title, so this one is dropped, as FastHenry does. If it "
                    "is not a title, put one above it.");
    }
    if (!std::exchange(titled, true) || line[0] == '*') continue;
    if (lower_case(line.substr(0, 4)) == ".end") return cards;
    if (line[0] != '+') cards.emplace_back();
    if (cards.empty()) messages.refuse(number, "this `+` continues no line. Remove it.");
    add_words(line.substr(line[0] == '+' ? 1 : 0), number, cards.back(), messages);
  }
  messages.warn(std::max(number, 1), "there is no `.end`. Check that the file is complete.");
  return cards;
}

Values::Values(const Card& words, const std::vector<std::string>& keys, int line,
               const Defaults& defaults, const Messages& messages)
    : line_(line), defaults_(defaults), messages_(messages) {
  for (const Word& word : words) {
    if (!word.value)
      messages.refuse(word.line, quote(word.text) + " is not expected here. Write key=value.");
    if (word.text == "lambda")
      messages.refuse(word.line,
                      "superconductors are not supported. Remove `lambda`; for a perfect "
                      "conductor, pass --set conductors=pec.");
    if (std::ranges::count(keys, word.text) == 0)
      messages.refuse(word.line,
                      "unknown key " + quote(word.text) + "." + suggestion(word.text, keys));
    double value = read_value(word.text, *word.value, word.line, defaults.unit, messages);
    const bool conducts = word.text == "sigma" || word.text == "rho";
    if (conducts) value = (word.text == "rho" ? 1 / value : value) / defaults.unit;
    if (conducts && !(value >= 1 && value <= 1e12)) {
      messages.refuse(word.line,
                      fmt::format("{}: this is {:g} S/m, and a conductor has 1 to 1e12. The value "
                                  "is per length unit of the file: copper in mm has sigma=5.8e4.",
                                  word.text, value));
    }
    if (!given.emplace(conducts ? "sigma" : word.text, value).second)
      messages.refuse(word.line, (conducts ? "the conductivity" : "the key " + quote(word.text)) +
                                     " is given twice. Remove one.");
  }
}

double Values::at(const std::string& key) const {
  if (given.contains(key)) return given.at(key);
  if (!defaults_.values.contains(key))
    messages_.refuse(line_, fmt::format("`{0}` is missing. Add {0}= with a value.", key));
  return defaults_.values.at(key);
}

double Values::size(const std::string& key) const {
  if (at(key) < 1e-12)
    messages_.refuse(line_, fmt::format("`{}` is not above zero. Give a positive value.", key));
  return at(key);
}

double Values::value_or(const std::string& key, double otherwise) const {
  return given.contains(key) ? given.at(key) : otherwise;
}

std::vector<double> read_list(const Word& word, size_t count, double unit,
                              const Messages& messages) {
  if (word.text.starts_with('(') && !word.text.ends_with(')'))
    messages.refuse(word.line, "a bracket is not closed. Close it.");
  if (!word.text.starts_with('(') || word.value || std::ranges::count(word.text, ',') >= count) {
    messages.refuse(word.line, fmt::format("{} is not a list of {} numbers. Write them in "
                                           "brackets, with commas between and decimal points.",
                                           quote(word.text), count));
  }
  std::vector<double> lengths(count);
  std::string_view rest = std::string_view(word.text).substr(1);
  for (size_t k = 0; !rest.empty(); ++k) {
    const std::string_view item = rest.substr(0, std::min(rest.find(','), rest.size() - 1));
    if (!trimmed(item).empty())
      lengths[k] = read_value("coordinate", trimmed(item), word.line, unit, messages);
    rest.remove_prefix(item.size() + 1);
  }
  return lengths;
}

}  // namespace stray::fasthenry
