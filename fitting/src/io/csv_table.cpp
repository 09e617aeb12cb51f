#include "stray/detail/csv_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <numeric>

#include "io/csv_blocks.h"
#include "io/csv_units.h"
#include "io/heading_words.h"
#include "stray/error.h"
#include "stray/fitting/network.h"
#include "stray/text.h"

namespace stray::fitting {
namespace {

/// Two columns that differ by less are one quantity, rounded twice. Chosen.
constexpr double same_column = 1e-3;

/// Without a unit, a sweep that ends at or below this may be in kHz, MHz or GHz, and an inductance
/// or a capacitance above these may be in µH or µF. Chosen.
constexpr double lowest_plain_hertz = 1000, most_plain_henries = 0.1, most_plain_farads = 0.01;

/// A full turn in radians, rounded up.
constexpr double most_radians = 6.3;

/// The sizes of the numbers in a column that have no unit of their own, in ascending order.
std::vector<double> plain_sizes(const CsvTable& table, size_t column) {
  std::vector<double> sizes;
  for (size_t row = 0; row < table.rows.size(); ++row) {
    const CsvNumber number = table.cell(row, column);
    if (number.dimension == Dimension::none && !std::isnan(number.value))
      sizes.push_back(std::abs(number.value));
  }
  std::ranges::sort(sizes);
  return sizes;
}

/// A unit with a prefix that a title gives for such a column, as in "Frequencies in MHz".
std::optional<std::string> unit_in_titles(const CsvTable& table, const Column& column) {
  for (const std::string& title : table.titles) {
    bool follows_number = false;
    for (const HeadingWords::Word& word : HeadingWords(title).words) {
      const auto unit = unit_of(word.text);
      const bool is_ordinary_word = word.text.size() < 3 && word.text == word.lower;
      if (unit && unit->factor != 1 && column.takes(unit->dimension) && !follows_number &&
          !is_ordinary_word && !word.lower.ends_with('o'))
        return word.text;
      follows_number = is_number(word.text);
    }
  }
  return std::nullopt;
}

void resolve_unit(CsvTable& table, size_t number) {
  Column& column = table.columns[number];
  const std::string name = quote(column.heading);
  if (!column.unreadable.empty())
    table.refuse_headings(
        fmt::format("{} is not a unit for the column {}, or is ambiguous. Give the plain quantity, "
                    "with a unit such as Hz, Ohm, mOhm, uH or deg.",
                    quote(column.unreadable), name));
  const std::vector<double> sizes = plain_sizes(table, number);
  if (column.unit.dimension != Dimension::none || sizes.empty() || column.parameter == 'm') return;
  const auto refuse = [&](const std::string& cause, const char* examples) {
    table.refuse_headings(
        fmt::format("the column {} has no unit, and {}. Add its unit to the "
                    "heading, as in {}.",
                    name, cause, examples));
  };
  if (column.takes(Dimension::angle)) {
    if (sizes.back() <= most_radians) refuse("may be in degrees or radians", "(deg) or (rad)");
    column.unit = {Dimension::angle, std::numbers::pi / 180};
    return;
  }
  if (const auto unit = unit_in_titles(table, column))
    refuse("a title names " + *unit, ("(" + *unit + ")").c_str());
  for (size_t row = 0; row < table.rows.size() && sizes.back() > 0; ++row) {
    if (column.takes(table.cell(row, number).dimension))
      refuse("only some of its cells have one", "(Hz) or (Ohm)");
  }
  const double median = sizes[sizes.size() / 2];
  if (column.takes(Dimension::henry) && median > most_plain_henries)
    refuse("its numbers are large for henries", "(H) or (uH)");
  if (column.takes(Dimension::farad) && median > most_plain_farads)
    refuse("its numbers are large for farads", "(F) or (uF)");
  if (!column.takes(Dimension::hertz)) return;
  if (sizes.back() <= lowest_plain_hertz)
    refuse("its numbers are small for hertz", "(Hz) or (MHz)");
  table.warnings.push_back(
      fmt::format("{}: the column {} has no unit, so Hz is assumed.", table.place, name));
}

bool have_same_values(const CsvTable& table, size_t a, size_t b) {
  for (size_t row = 0; row < table.rows.size(); ++row) {
    const double first = table.value(row, a);
    if (std::abs(table.value(row, b) - first) > same_column * std::abs(first)) return false;
  }
  return true;
}

std::vector<CsvNumber> numbers_of(const CsvLine& row, const CsvBlock& block, char decimal_mark,
                                  char separator, const CsvTable& table) {
  std::vector<CsvNumber> numbers;
  for (const std::string& cell : row.cells)
    numbers.push_back(number_in(cell, decimal_mark).value_or(CsvNumber{.is_text = !cell.empty()}));
  const size_t width = block.headings.size();
  if (width == 0) return numbers;
  const bool has_more =
      numbers.size() > width &&
      std::ranges::any_of(numbers.begin() + std::ssize(block.headings), numbers.end(),
                          [](CsvNumber number) { return !std::isnan(number.value); });
  // Between blanks, nothing shows which cell is missing.
  if (has_more || (separator == ' ' && numbers.size() < width))
    table.fail(row.number,
               fmt::format("there are {} cells under {} headings. Give each column a heading, and "
                           "put semicolons between the columns if numbers or headings hold {}.",
                           numbers.size(), width, separator == ' ' ? "blanks" : "commas"));
  numbers.resize(width);
  return numbers;
}

/// A block with the first one's headings goes on with its sweep. Any other adds columns.
void add_block(CsvTable own, const CsvBlock& block, const CsvBlock& first, CsvTable& table) {
  if (block.headings.empty() || first.headings.empty())
    table.fail(block.first_line,
               "this is not a row of numbers, but more rows follow. Correct or remove it, and keep "
               "one sweep in the file.");
  const std::vector<size_t> sweeps = table.all_of(Quantity::frequency);
  if (block.headings == first.headings && !sweeps.empty()) {
    const auto at = [&](const CsvTable& of, size_t row) { return of.cell(row, sweeps[0]).value; };
    const double last = at(table, table.rows.size() - 1);
    if ((at(own, 0) - last) * (last - at(table, 0)) >= 0) {
      table.rows.insert(table.rows.end(), own.rows.begin(), own.rows.end());
      table.lines.insert(table.lines.end(), own.lines.begin(), own.lines.end());
      return;
    }
  } else if (own.rows.size() == table.rows.size() && !own.all_of(Quantity::frequency).empty()) {
    // `choose` checks later that the frequencies are the same.
    for (size_t row = 0; row < own.rows.size(); ++row)
      table.rows[row].insert(table.rows[row].end(), own.rows[row].begin(), own.rows[row].end());
    table.columns.insert(table.columns.end(), own.columns.begin(), own.columns.end());
    return;
  }
  table.fail(block.first_line, "a second sweep starts here. Keep one sweep in the file.");
}

}  // namespace

void CsvTable::fail(size_t line, const std::string& text) const {
  throw InputError(fmt::format("{}:{}: {}", place, line, text));
}

std::vector<size_t> CsvTable::all_of(Quantity quantity) const {
  std::vector<size_t> found;
  for (size_t k = 0; k < columns.size(); ++k) {
    if (columns[k].quantity == quantity) found.push_back(k);
  }
  return found;
}

std::string CsvTable::listed(const std::vector<size_t>& numbers) const {
  constexpr size_t most_listed = 8;
  std::vector<std::string> names;
  for (const size_t k : numbers) {
    if (!columns[k].heading.empty() && names.size() < most_listed)
      names.push_back(quote(columns[k].heading));
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

std::string CsvTable::listed() const {
  std::vector<size_t> all(columns.size());
  std::iota(all.begin(), all.end(), 0);
  return listed(all);
}

bool CsvTable::has_numbers(size_t column) const {
  return std::ranges::any_of(rows, [&](const std::vector<CsvNumber>& row) {
    return column < row.size() && !std::isnan(row[column].value);
  });
}

size_t CsvTable::choose(std::vector<size_t> found, const std::string& what) {
  if (found.empty())
    refuse_headings(
        fmt::format("none of the columns {} is the {}. Name it in its heading.", listed(), what));
  const auto is_spare = [&](size_t k) { return columns[k].is_memory || !has_numbers(k); };
  if (!std::ranges::all_of(found, is_spare)) std::erase_if(found, is_spare);
  for (const size_t k : found) {
    resolve_unit(*this, k);
    if (k != found[0] && !have_same_values(*this, found[0], k))
      refuse_headings(
          fmt::format("it is ambiguous which of {} is the {}. Keep one trace in the file.",
                      listed(found), what));
  }
  return found[0];
}

double CsvTable::value(size_t row, size_t column) const {
  const Column& own = columns[column];
  const CsvNumber number = cell(row, column);
  const bool has_unit = number.dimension != Dimension::none;
  const Unit unit = has_unit ? Unit{number.dimension} : own.unit;
  const double signed_value = own.sign * unit.factor * number.value;
  if (!std::isfinite(signed_value) || (has_unit && !own.takes(number.dimension)))
    fail(lines[row],
         fmt::format("the column {} has no plain number here. Correct or remove the row.",
                     quote(own.heading)));
  if (unit.dimension == Dimension::decibel) return std::pow(10, signed_value / 20);
  if (own.quantity == Quantity::magnitude && signed_value < 0)
    fail(lines[row], fmt::format("the magnitude {} is negative here. If it is in decibels, add "
                                 "(dB) to its heading.",
                                 quote(own.heading)));
  return signed_value;
}

CsvTable read_csv_table(std::string_view text, const std::string& place,
                        const std::string& columns) {
  const std::vector<std::string_view> lines = split_lines(text);
  const char separator = separator_of(lines);
  CsvTable table{place};
  std::vector<CsvBlock> blocks = blocks_of(csv_lines(lines, separator));
  if (blocks.empty())
    throw InputError(place + ": there are no rows of numbers. Save a table of " + columns +
                     ", with commas, semicolons or tabs between its columns.");
  name_analyser_traces(blocks, table);
  std::vector<const CsvLine*> rows;
  for (const CsvBlock& block : blocks) {
    for (const CsvLine& row : block.rows) rows.push_back(&row);
  }
  if (rows.size() > most_frequencies)
    table.fail(rows[most_frequencies]->number, "there are more than a million rows. Save fewer.");
  const char decimal_mark = decimal_mark_of(rows, separator, table);
  for (const CsvBlock& block : blocks) {
    CsvTable own{.place = place, .titles = block.titles, .heading_line = block.heading_line};
    for (const CsvLine& row : block.rows) {
      own.rows.push_back(numbers_of(row, block, decimal_mark, separator, table));
      own.lines.push_back(row.number);
    }
    for (const std::string& heading : block.headings) {
      const Dimension in_cell = own.cell(0, own.columns.size()).dimension;
      own.columns.emplace_back(heading).infer_parameter(in_cell);
    }
    if (table.rows.empty()) {
      table = std::move(own);
    } else {
      add_block(std::move(own), block, blocks[0], table);
    }
  }
  return table;
}

}  // namespace stray::fitting
