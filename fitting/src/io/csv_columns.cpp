#include "io/csv_columns.h"

#include <algorithm>
#include <cctype>
#include <numbers>
#include <vector>

#include "stray/detail/csv_table.h"
#include "stray/text.h"

namespace stray::fitting {
namespace {

using Words = std::vector<std::string_view>;

/// The first that a heading has decides, so "Real Z" is real and "theta-z" a phase.
const std::vector<std::pair<Quantity, Words>> names_of_quantities{
    {Quantity::frequency, {"frequency", "freq", "frequenz", "stimulus"}},
    {Quantity::phase, {"phase", "theta", "θ", "φ", "phi", "angle", "ang", "arg", "deg"}},
    {Quantity::parallel_resistance, {"rp"}},
    {Quantity::parallel_inductance, {"lp"}},
    {Quantity::parallel_capacitance, {"cp"}},
    {Quantity::imaginary,
     {"imaginary", "imag", "im", "x", "xs", "reactance", "z''", "zimag", "zim"}},
    {Quantity::real, {"real", "re", "r", "rs", "esr", "resistance", "z'", "zreal", "zre"}},
    {Quantity::inductance, {"l", "ls", "inductance"}},
    {Quantity::capacitance, {"c", "cs", "capacitance"}},
    {Quantity::conductance, {"g", "gp", "conductance"}},
    {Quantity::susceptance, {"b", "bp", "susceptance"}},
    {Quantity::quality, {"q"}},
    {Quantity::dissipation, {"d", "df"}},
    {Quantity::magnitude,
     {"magnitude", "mag", "abs", "zmag", "zmod", "db", "z", "y", "impedance", "admittance"}},
    {Quantity::frequency, {"f"}}};

/// Of the quantities that have one, in lower case. Both signs for ohms are in use.
Words units_of(Quantity quantity) {
  using enum Quantity;
  if (quantity == frequency) return {"hz"};
  if (quantity == inductance || quantity == parallel_inductance) return {"h"};
  if (quantity == capacitance || quantity == parallel_capacitance) return {"f"};
  if (quantity == quality || quantity == dissipation || quantity == phase) return {};
  return {"ohms", "ohm", "\u03a9", "\u2126", "s"};
}

/// Returns whether `quantity` can have that unit.
bool read_unit(std::string_view unit, Column& column) {
  const std::string lower = lower_case(unit);
  if (column.quantity == Quantity::phase) {
    const bool is_degrees = lower.starts_with("deg") || lower == "°" || lower == "grad";
    if (is_degrees) column.factor = std::numbers::pi / 180;
    return is_degrees || lower.starts_with("rad");
  }
  if (column.quantity == Quantity::magnitude && lower.starts_with("db"))
    return column.is_decibels = true;
  for (const std::string_view base : units_of(column.quantity)) {
    if (!lower.ends_with(base)) continue;
    const std::string_view prefix = trimmed(unit.substr(0, unit.size() - base.size()));
    // Nobody sweeps in millihertz and writes it in small letters.
    const double factor = unit == "mhz" ? 1e6 : unit == "ghz" ? 1e9 : prefix_factor(prefix);
    if (factor == 0) continue;
    column.factor = factor;
    if (base == "s") column.parameter = 'y';
    return true;
  }
  return false;
}

std::string only_words(std::string text) {
  for (char& c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < 0x80 && std::isalnum(byte) == 0 && c != '\'') c = ' ';
  }
  return text;
}

/// "s21", or "z1" before "2".
void read_entry(const Words& words, Column& column) {
  const auto is_count = [](std::string_view text) {
    return !text.empty() && text.size() < 5 &&
           text.find_first_not_of("0123456789") == std::string_view::npos;
  };
  for (size_t k = 0; k < words.size(); ++k) {
    const std::string_view word = words[k], rest = word.substr(1);
    if (word == "y" || word == "admittance") column.parameter = 'y';
    if (word == "reflection") column.parameter = 's';
    if (word == "gain" || word == "transmission") column.is_transmission = true;
    if (std::string_view("syzhg").find(word[0]) == std::string_view::npos || !is_count(rest))
      continue;
    if (k + 1 < words.size() && is_count(words[k + 1])) {
      column.row = std::stoi(std::string(rest)),
      column.column = std::stoi(std::string(words[k + 1]));
    } else if (rest.size() == 2) {
      column.row = rest[0] - '0', column.column = rest[1] - '0';
    }
    if (column.row > 0) column.parameter = word[0];
  }
}

}  // namespace

Column::Column(const std::string& heading) {
  const std::string spelt = only_words(heading), lower = lower_case(spelt);
  const Words words = split_words(lower);
  // A unit in brackets is no part of the name: "C (F)" is no frequency.
  const size_t open = heading.find_last_of("([");
  for (const Words& own : {split_words(std::string_view(lower).substr(0, open)), words}) {
    const auto named = std::ranges::find_if(names_of_quantities, [&](const auto& name) {
      return std::ranges::find_first_of(own, name.second) != own.end();
    });
    if (named == names_of_quantities.end()) continue;
    quantity = named->first;
    break;
  }
  // "R" or "L" first, as in the tables of `extract`, whose ports may have any name.
  if (heading.starts_with("R ") && heading.ends_with(" (ohm)")) quantity = Quantity::real;
  if (heading.starts_with("L ") && heading.ends_with(" (H)")) quantity = Quantity::inductance;
  if (heading.starts_with("C ") && heading.ends_with(" (F)")) quantity = Quantity::capacitance;
  if (quantity == Quantity::unknown) return;
  read_entry(words, *this);
  const Words parts = split_words(spelt);
  if (parts.size() > 1 || quantity == Quantity::phase) has_unit = read_unit(parts.back(), *this);
  if (!has_unit && quantity == Quantity::magnitude)
    is_decibels = std::ranges::count(words, "db") > 0;
  if (has_unit || open == std::string::npos) return;
  // "Re(Z)" has its name in brackets, and no unit.
  const Words inside = split_words(std::string_view(lower).substr(open));
  if (inside.size() == 1 && inside[0] != "z" && inside[0] != "y" && row == 0 && !is_decibels &&
      quantity != Quantity::quality && quantity != Quantity::dissipation)
    unknown_unit = parts.back();
}

}  // namespace stray::fitting
