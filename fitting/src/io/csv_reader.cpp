#include "io/csv_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <regex>

#include "io/csv_entries.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray::fitting {
namespace {

/// A sweep in segments measures their common frequency twice, and the two agree this well. Chosen.
constexpr double repeatability = 0.01;

/// A column that steps through a few values is a setting, such as a bias or a temperature.
void refuse_stacked_sweeps(const CsvTable& table, size_t sweep) {
  std::vector<size_t> restarts;
  for (size_t row = 2; row < table.rows.size(); ++row) {
    const double step = table.value(row, sweep) - table.value(row - 1, sweep);
    if (step * (table.value(1, sweep) - table.value(0, sweep)) < 0) restarts.push_back(row);
  }
  for (size_t column = 0; column < table.columns.size() && !restarts.empty(); ++column) {
    std::vector<size_t> changes;
    for (size_t row = 1; row < table.rows.size(); ++row) {
      if (table.cell(row, column).value != table.cell(row - 1, column).value)
        changes.push_back(row);
    }
    if (changes == restarts && table.columns[column].quantity == Quantity::unknown)
      table.fail(table.lines[restarts[0]],
                 fmt::format("a second sweep starts here, for another {}. Keep one sweep in the "
                             "file.",
                             quote(table.columns[column].heading)));
  }
}

std::vector<size_t> rising_rows(const CsvTable& table, size_t sweep) {
  std::vector<double> frequencies;
  for (size_t row = 0; row < table.rows.size(); ++row) {
    if (frequencies.emplace_back(table.value(row, sweep)) < 0)
      table.fail(table.lines[row], "the frequency is negative. Correct or remove the row.");
  }
  std::vector<size_t> order(table.rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t row) { return frequencies[row]; });
  return order;
}

/// From a column of its own, a title such as "Z0 = 75", or a heading such as "S11 (75 Ohm)".
std::optional<double> stated_reference(CsvTable& table, const CsvEntry& entry) {
  constexpr size_t longest_title = 300;
  static const std::string value = R"((\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?: ?k(?=ohm|[^a-z]|$))?))",
                           ohms = " ?(?:ohm|\u03a9|\u2126)";
  // The number of a port may stand between the name and the value.
  static const std::regex in_title(
      R"(\b(?:z0|zo|zref|(?:reference|port|system) (?:impedance|resistance))(?![a-z]))"
      R"((?:\D{1,6}port ?\d+)?\D{0,12})" +
          value + R"(|\breference\W{0,4})" + value + ohms,
      std::regex::icase);
  static const std::regex in_heading(value + ohms, std::regex::icase);
  const auto number = [](std::string text) {
    std::ranges::replace(text, ',', '.');
    return parse_quantity(text, "Ω");
  };
  if (const auto found = table.all_of(Quantity::reference); !found.empty()) {
    const size_t column = table.choose(found, "reference impedance");
    for (size_t row = 0; row < table.rows.size(); ++row) {
      if (table.value(row, column) != table.value(0, column))
        table.fail(table.lines[row],
                   "the reference impedance changes here. Save S for one reference, or save Z.");
    }
    return table.value(0, column);
  }
  std::smatch match;
  const std::string heading = table.columns[entry.first].heading.substr(0, longest_title);
  if (std::regex_search(heading, match, in_heading)) return number(match.str(1));
  for (const std::string& title : table.titles) {
    if (title.size() < longest_title && std::regex_search(title, match, in_title))
      return number(match.str(match[1].matched ? 1 : 2));
  }
  return std::nullopt;
}

double reference_of(CsvTable& table, const CsvMatrix& matrix) {
  if (matrix.parameter != 's') return 50;
  const auto stated = stated_reference(table, matrix.entries[0]);
  if (stated && *stated <= 0)
    table.refuse_headings("the reference impedance is not above 0 Ω. Correct it.");
  if (!stated)
    table.warnings.push_back(
        table.place +
        ": the table states no reference, so 50 Ω is assumed. For another, add "
        "a first line such as \"Z0 = 75\".");
  return stated.value_or(50);
}

}  // namespace

NetworkFile read_csv_network(std::string_view text, const std::string& place) {
  CsvTable table = read_csv_table(text, place);
  if (table.columns.empty())
    table.fail(table.lines[0],
               "no heading says whether the columns are R and X, or magnitude and phase. Add a "
               "first line such as \"Frequency (Hz),R (Ohm),X (Ohm)\".");
  const size_t sweep = table.choose(table.all_of(Quantity::frequency), "frequency");
  const CsvMatrix matrix = find_matrix(table);
  refuse_stacked_sweeps(table, sweep);
  Network network{static_cast<Parameter>(parameter_letters.find(matrix.parameter))};
  network.references.assign(matrix.ports, reference_of(table, matrix));
  size_t last_row = 0;
  for (const size_t row : rising_rows(table, sweep)) {
    const double frequency = table.value(row, sweep);
    MatrixXcd value(matrix.ports, matrix.ports);
    for (const CsvEntry& entry : matrix.entries)
      value(entry.row, entry.column) = entry.value(table, row, frequency);
    // A capacitor has no impedance to give at 0 Hz.
    if (frequency == 0 && !value.allFinite()) continue;
    if (!value.allFinite())
      table.fail(table.lines[row], "these numbers give no finite impedance. Remove the row.");
    if (network.values.empty() || frequency > network.frequencies.back()) {
      network.frequencies.push_back(frequency), network.values.push_back(value);
    } else if ((value - network.values.back()).norm() > repeatability * value.norm()) {
      table.fail(table.lines[row],
                 fmt::format("line {} has this frequency too. Keep one sweep in the file.",
                             table.lines[last_row]));
    }
    last_row = row;
  }
  if (network.values.empty())
    table.fail(table.lines[0], "there is no frequency above 0 Hz. Save a sweep.");
  return {std::move(network), std::move(table.warnings)};
}

}  // namespace stray::fitting
