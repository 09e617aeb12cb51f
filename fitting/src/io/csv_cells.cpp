#include "io/csv_cells.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <map>

#include "io/csv_units.h"
#include "stray/text.h"

namespace stray::fitting {
namespace {

constexpr std::string_view digits = "0123456789";
constexpr size_t nowhere = std::string_view::npos;

/// A quote that is still open after so many lines is a stray one.
constexpr size_t most_lines_in_row = 12;

bool is_digit_at(std::string_view text, size_t at) {
  return at < text.size() && digits.find(text[at]) != nowhere;
}

size_t digits_from(std::string_view text, size_t at) {
  return std::min(text.find_first_not_of(digits, at), text.size()) - at;
}

/// Whether the blanks from `at` to `end` separate two cells. Headings contain blanks too: any
/// single blank if the columns are aligned, and otherwise those around a unit.
bool separates_cells(std::string_view line, size_t at, size_t end, bool is_aligned) {
  if (end - at > 1 || line[at] == '\t' || line.find_first_of("0123456789+-.([") == 0) return true;
  return !is_aligned && line[at - 1] != '/' && std::string_view("([/").find(line[end]) == nowhere;
}

/// Also returns whether a quote is still open.
std::pair<Cells, bool> cells_of(std::string_view line, char separator) {
  if (separator == ' ') line = trimmed(line);
  const auto count = [&](char c) { return std::ranges::count(line, c); };
  const bool has_pairs = separator != '\t' && count('(') + count('[') == count(')') + count(']'),
             is_aligned = line.find("  ") != nowhere;
  Cells cells(1);
  bool is_quoted = false;
  int depth = 0;
  for (size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    if (is_quoted) {
      if (c == '"' && !line.substr(at).starts_with("\"\"")) {
        is_quoted = false;
      } else {
        cells.back() += c, at += c == '"' ? 1 : 0;
      }
    } else if (c == '"' && trimmed(cells.back()).empty()) {
      is_quoted = true;
    } else if (separator == ' ' && depth == 0 && (c == ' ' || c == '\t')) {
      const size_t end = line.find_first_not_of(" \t", at);
      if (line[end] == '"' || separates_cells(line, at, end, is_aligned)) {
        cells.emplace_back();
      } else {
        cells.back() += ' ';
      }
      at = end - 1;
    } else if (c == separator && depth == 0) {
      cells.emplace_back();
    } else {
      cells.back() += c;
      if (has_pairs && (c == '(' || c == '[')) ++depth;
      if (depth > 0 && (c == ')' || c == ']')) --depth;
    }
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return {cells, is_quoted};
}

/// Whether each `mark` in it has three digits after it, as one that groups thousands has.
bool may_group(std::string_view cell, char mark) {
  const size_t first = cell.find(mark), start = cell.find_first_of(digits);
  if (first == nowhere) return true;
  if (start > first || cell[start] == '0' || first - start > 3 ||
      cell.find(mark == '.' ? ',' : '.') < cell.rfind(mark))
    return false;
  for (size_t at = first; at != nowhere; at = cell.find(mark, at + 1)) {
    if (digits_from(cell, at + 1) != 3 || cell.find_first_of("eE", at) == at + 4) return false;
  }
  return true;
}

/// The length of a blank or an apostrophe at `at` that groups thousands, or 0.
size_t group_mark_at(std::string_view cell, size_t at) {
  for (const std::string_view mark : {" ", "'", "’", "\u00a0", "\u202f", "\u2009"}) {
    if (at > 0 && is_digit_at(cell, at - 1) && cell.substr(at).starts_with(mark) &&
        digits_from(cell, at + mark.size()) == 3 && (at < 4 || digits_from(cell, at - 4) < 4))
      return mark.size();
  }
  return 0;
}

/// Takes the number off the front of `cell`, spelt as `to_number` reads it.
std::string take_number(std::string_view& cell, char decimal_mark) {
  std::string number;
  for (const std::string_view sign : {"-", "\u2212", "\u2013", "+"}) {
    if (!cell.starts_with(sign)) continue;
    number = sign == "+" ? "" : "-";
    cell.remove_prefix(sign.size());
    break;
  }
  size_t at = 0;
  while (at < cell.size()) {
    const size_t skipped = group_mark_at(cell, at);
    if (skipped == 0 && !is_digit_at(cell, at) && cell[at] != '.' && cell[at] != ',') break;
    if (cell[at] == decimal_mark || is_digit_at(cell, at))
      number += cell[at] == decimal_mark ? '.' : cell[at];
    at += std::max<size_t>(skipped, 1);
  }
  if (at == 0 || cell[at - 1] == ',' || !may_group(cell, decimal_mark == '.' ? ',' : '.'))
    return "";
  cell.remove_prefix(at);
  // Fortran writes D for E.
  const size_t first_digit = cell.find_first_of("+-") == 1 ? 2 : 1;
  if (cell.find_first_of("eEdD") == 0 && is_digit_at(cell, first_digit)) {
    const size_t end = first_digit + digits_from(cell, first_digit);
    number += 'e' + std::string(cell.substr(1, end - 1));
    cell.remove_prefix(end);
  }
  return number;
}

size_t numbers_in(const Cells& cells) {
  size_t count = 0;
  for (const std::string& cell : cells) count += is_number(cell) ? 1 : complex_in(cell) ? 2 : 0;
  return count;
}

}  // namespace

char separator_of(const std::vector<std::string_view>& lines) {
  const auto numbers = [&](char separator) {
    size_t sum = 0;
    for (size_t k = 0; k < std::min<size_t>(lines.size(), 1000); ++k) {
      const Cells cells = cells_of(lines[k], separator).first;
      if (const size_t count = numbers_in(cells); count >= 2 && cells.size() >= 2) sum += count;
    }
    return sum;
  };
  // A comma may be a decimal mark, and a blank may group thousands, so they come last.
  const char best = std::ranges::max(std::array{';', '\t', ','}, {}, numbers);
  return numbers(' ') > 2 * numbers(best) ? ' ' : best;
}

std::vector<CsvLine> csv_lines(const std::vector<std::string_view>& lines, char separator) {
  std::vector<CsvLine> found;
  for (size_t k = 0; k < lines.size(); ++k) {
    const size_t number = k + 1;
    const std::string_view own = trimmed(lines[k]);
    auto [cells, is_open] = cells_of(lines[k], separator);
    if (cells.empty()) continue;
    // "#" alone is the heading of a column that numbers the rows.
    const bool is_comment = own.find_first_of("!#%") == 0 && !is_spreadsheet_error(cells[0]) &&
                            (cells[0] != "#" || cells.size() == 1 || separator == ' ');
    if (is_comment) cells = cells_of(own.substr(1), separator).first;
    std::string joined(is_open && !is_comment ? lines[k] : "");
    for (size_t more = k + 1;
         !joined.empty() && more < std::min(lines.size(), k + most_lines_in_row); ++more) {
      auto [all, is_still_open] = cells_of(joined.append(" ").append(lines[more]), separator);
      if (!is_still_open) cells = std::move(all), k = more, joined.clear();
    }
    if (!cells.empty()) found.push_back({number, std::move(cells), is_comment});
  }
  return found;
}

std::optional<CsvNumber> number_in(std::string_view cell, char decimal_mark) {
  // A spreadsheet marks a number that it holds as text with an apostrophe.
  if (cell.starts_with('\'')) cell.remove_prefix(1);
  const auto value = to_number(take_number(cell, decimal_mark));
  if (!value) return std::nullopt;
  if (cell.empty()) return CsvNumber{*value};
  const std::string_view suffix = trimmed(cell);
  if (const auto factor = prefix_factor(suffix); factor && suffix != "F")
    return CsvNumber{*value * *factor};
  // "1O" is a mistyped 10, and "1?" is an uncertain value.
  const auto unit = cell == "O" || cell == "?" ? std::nullopt : unit_of(suffix);
  if (!unit) return std::nullopt;
  return CsvNumber{*value * unit->factor, unit->dimension};
}

bool is_number(std::string_view cell) {
  return number_in(cell, '.') || number_in(cell, ',');
}

bool is_spreadsheet_error(std::string_view cell) {
  if (cell.size() < 3 || cell[0] != '#' || cell.find(' ') != nowhere) return false;
  if (cell.find_first_not_of('#') == nowhere) return cell.size() < 20;
  const bool is_in_capitals =
      std::ranges::none_of(cell, [](unsigned char c) { return std::islower(c) != 0; });
  return is_in_capitals &&
         (cell.ends_with('!') || cell.ends_with('?') || cell.starts_with("#N/") || cell == "#NV");
}

std::optional<ComplexCell> complex_in(std::string_view cell) {
  const bool is_bracketed = cell.starts_with('(') && cell.ends_with(')');
  if (is_bracketed) cell = cell.substr(1, cell.size() - 2);
  const auto split = [&](size_t end, size_t start) -> std::optional<ComplexCell> {
    std::string first(trimmed(cell.substr(0, end))), second(cell.substr(start));
    std::erase(second, ' ');
    const auto number = number_in(second, '.');
    if (!is_number(first) || !is_number(second)) return std::nullopt;
    return ComplexCell{{first, second}, number && number->dimension == Dimension::angle};
  };
  if (cell.ends_with('j') || cell.ends_with('i')) {
    cell.remove_suffix(1);
    size_t sign = cell.find_last_of("+-");
    if (sign != nowhere && sign > 0 && (cell[sign - 1] == 'e' || cell[sign - 1] == 'E'))
      sign = cell.find_last_of("+-", sign - 1);
    return sign == nowhere ? std::nullopt : split(sign, sign);
  }
  const size_t comma = cell.find(',');
  if (comma == nowhere || cell.find('.') > comma || cell.find('.', comma) == nowhere)
    return std::nullopt;
  return split(comma, comma + 1);
}

char decimal_mark_of(const std::vector<const CsvLine*>& rows, char separator,
                     const CsvTable& table) {
  // The first line that shows each mark to be the decimal one.
  std::map<char, size_t> shown, seen;
  for (const CsvLine* row : rows) {
    for (const std::string& cell : row->cells) {
      for (const char mark : {'.', ','}) {
        if (shown.contains(mark) || cell.find(mark) == nowhere || !is_number(cell)) continue;
        if (!may_group(cell, mark)) shown.try_emplace(mark, row->number);
        seen.try_emplace(mark, row->number);
      }
    }
  }
  if (shown.size() == 2)
    table.fail(
        std::max(shown['.'], shown[',']),
        fmt::format("line {} has a decimal point and line {} a decimal comma. Save the table "
                    "with one of them.",
                    shown['.'], shown[',']));
  if (!shown.empty()) return shown.begin()->first;
  // Semicolons go with decimal commas, and commas with decimal points.
  if (seen.contains(',') && separator != ';')
    table.fail(seen[','],
               "the commas in its numbers may be decimal marks or group thousands. Save the table "
               "with decimal points, and without grouping.");
  if (seen.contains('.') && !seen.contains(',') && separator != ',')
    table.fail(seen['.'],
               "the points in its numbers may be decimal marks or group thousands. Save the table "
               "with commas between its columns, and without grouping.");
  return seen.contains(',') ? ',' : '.';
}

}  // namespace stray::fitting
