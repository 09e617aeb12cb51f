#include "stray/detail/csv_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <map>
#include <optional>

#include "stray/error.h"
#include "stray/fitting/network.h"
#include "stray/text.h"

namespace stray::fitting {
namespace {

using Cells = std::vector<std::string>;

constexpr std::string_view digits = "0123456789";

Cells cells_of(std::string_view line, char separator) {
  Cells cells(1);
  bool is_quoted = false;
  for (const char c : line) {
    if (c == '"') {
      is_quoted = !is_quoted;
    } else if (c == separator && !is_quoted) {
      cells.emplace_back();
    } else {
      cells.back() += c;
    }
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<double> number_in(std::string cell, char decimal_mark) {
  if (constexpr std::string_view minus = "\u2212"; cell.starts_with(minus))
    cell.replace(0, minus.size(), "-");
  std::erase(cell, decimal_mark == '.' ? ',' : '.');
  std::ranges::replace(cell, ',', '.');
  const size_t end = cell.find_last_of("0123456789.") + 1;
  const auto value = to_number(std::string_view(cell).substr(0, end));
  const double factor = prefix_factor(trimmed(std::string_view(cell).substr(end)));
  return value && factor > 0 ? std::optional(*value * factor) : std::nullopt;
}

bool is_number(const std::string& cell) {
  return number_in(cell, '.') || number_in(cell, ',');
}

/// A title may have a number or two, but data have little else.
bool is_data(const Cells& cells) {
  const auto numbers = static_cast<size_t>(std::ranges::count_if(cells, is_number));
  return numbers >= 2 && 2 * numbers > cells.size();
}

/// The one that gives the most rows of data. A comma may be a decimal mark, so it comes last.
char separator_of(const std::vector<std::string_view>& lines) {
  const auto rows = [&](char separator) {
    const auto some = std::min<std::ptrdiff_t>(std::ssize(lines), 1000);
    return std::count_if(lines.begin(), lines.begin() + some,
                         [&](std::string_view line) { return is_data(cells_of(line, separator)); });
  };
  return std::ranges::max(std::array{';', '\t', ','}, {}, rows);
}

/// Whether each `mark` in it has three digits after it, as one that groups thousands has.
bool may_group(std::string_view cell, char mark) {
  const size_t first = cell.find(mark), start = cell.find_first_of(digits);
  if (first == std::string_view::npos) return true;
  if (start > first || cell[start] == '0' || first - start > 3 ||
      cell.find(mark == '.' ? ',' : '.') < cell.rfind(mark))
    return false;
  for (size_t at = first; at != std::string_view::npos; at = cell.find(mark, at + 1)) {
    if (std::min(cell.find_first_not_of(digits, at + 1), cell.size()) != at + 4) return false;
  }
  return true;
}

char decimal_mark_of(const std::vector<Cells>& rows, char separator, const CsvTable& table) {
  // The first line that shows each mark to be the decimal one.
  std::map<char, size_t> shown, seen;
  for (size_t k = 0; k < rows.size(); ++k) {
    for (const std::string& cell : rows[k]) {
      if (!is_number(cell)) continue;
      for (const char mark : {'.', ','}) {
        if (!may_group(cell, mark)) shown.try_emplace(mark, table.lines[k]);
        if (cell.find(mark) != std::string::npos) seen.try_emplace(mark, table.lines[k]);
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

bool is_unit_row(const Cells& cells) {
  return std::ranges::any_of(cells, [](const std::string& cell) {
    std::string unit = lower_case(cell);
    std::erase_if(unit, [](char c) { return c == '(' || c == ')' || c == '[' || c == ']'; });
    return unit.size() <= 3 && unit.ends_with("hz");
  });
}

}  // namespace

void CsvTable::fail(size_t line, const std::string& text) const {
  throw InputError(fmt::format("{}:{}: {}", place, line, text));
}

double prefix_factor(std::string_view prefix) {
  static const std::map<std::string_view, double> factors{
      {"", 1},          {"f", 1e-15}, {"p", 1e-12}, {"n", 1e-9}, {"u", 1e-6}, {"\u00b5", 1e-6},
      {"\u03bc", 1e-6}, {"m", 1e-3},  {"k", 1e3},   {"K", 1e3},  {"M", 1e6},  {"G", 1e9}};
  const auto found = factors.find(prefix);
  return found == factors.end() ? 0 : found->second;
}

CsvTable read_csv_table(std::string_view text, const std::string& place,
                        const std::string& columns) {
  const std::vector<std::string_view> lines = split_lines(text);
  const char separator = separator_of(lines);
  CsvTable table{place};
  std::vector<Cells> rows;
  size_t text_after_data = 0;
  for (size_t line = 1; line <= lines.size(); ++line) {
    const std::string_view own = trimmed(lines[line - 1]);
    const bool is_comment = own.starts_with('!') || own.starts_with('#') || own.starts_with('%');
    Cells cells = cells_of(is_comment ? own.substr(1) : lines[line - 1], separator);
    if (cells.empty() || (is_comment && !rows.empty())) continue;
    if (!is_comment && (is_data(cells) || (!rows.empty() && is_number(cells[0])))) {
      if (text_after_data > 0)
        table.fail(text_after_data,
                   "this is no row of numbers, but more of them follow. Mend it, or keep one sweep "
                   "in the file.");
      if (rows.size() == most_frequencies)
        table.fail(line, "there are more than a million rows. Save fewer.");
      rows.push_back(std::move(cells)), table.lines.push_back(line);
    } else if (!rows.empty()) {
      if (text_after_data == 0) text_after_data = line;
    } else if (is_unit_row(cells) && table.headings.size() >= cells.size()) {
      for (size_t k = 0; k < cells.size(); ++k) {
        const bool is_bare = !cells[k].empty() && cells[k].find_first_of("([") == std::string::npos;
        table.headings[k] += is_bare ? " (" + cells[k] + ")" : " " + cells[k];
      }
    } else if (cells.size() > 1 &&
               std::ranges::any_of(own, [](unsigned char c) { return std::isalpha(c) != 0; })) {
      table.headings = std::move(cells), table.heading_line = line;
    }
  }
  if (rows.empty())
    throw InputError(place + ": there are no rows of numbers. Save a table of " + columns +
                     ", with commas, semicolons or tabs between its columns.");
  const char decimal_mark = decimal_mark_of(rows, separator, table);
  for (const Cells& cells : rows) {
    std::vector<double>& row = table.rows.emplace_back();
    for (const std::string& cell : cells)
      row.push_back(number_in(cell, decimal_mark).value_or(NAN));
  }
  return table;
}

}  // namespace stray::fitting
