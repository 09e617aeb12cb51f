#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "stray/detail/csv_heading.h"

// For stray's own use: this may change with any release.
namespace stray::fitting {

/// A cell with a unit of its own, such as "1 kHz", is already in SI units.
struct CsvNumber {
  double value = NAN;  ///< NaN, where the cell holds no number
  Dimension dimension = Dimension::none;
  bool is_text = false;  ///< it is neither a number nor empty
};

/// The numbers of a table under their headings.
struct CsvTable {
  [[noreturn]] void fail(size_t line, const std::string& text) const;
  [[noreturn]] void refuse_headings(const std::string& text) const { fail(heading_line, text); }

  /// The columns that hold `quantity`.
  std::vector<size_t> all_of(Quantity quantity) const;

  /// The headings of those columns, or of all, for a message.
  std::string listed(const std::vector<size_t>& numbers) const;
  std::string listed() const;

  /// The one of `found` to read, with its unit settled. It refuses none, several that differ, and a
  /// unit that is unknown or ambiguous. `what` names the quantity for the message.
  size_t choose(std::vector<size_t> found, const std::string& what);

  /// A cell as written; NaN beyond the end of its row.
  CsvNumber cell(size_t row, size_t column) const {
    return column < rows[row].size() ? rows[row][column] : CsvNumber{};
  }

  bool has_numbers(size_t column) const;

  /// A cell of a chosen column, in SI units and with its heading's sign. It refuses a cell that is
  /// no such number.
  double value(size_t row, size_t column) const;

  std::string place;
  std::vector<std::string> titles;  ///< the other lines above the numbers
  std::vector<Column> columns;      ///< none, where the table has no headings
  size_t heading_line = 0;
  std::vector<std::vector<CsvNumber>> rows;
  std::vector<size_t> lines;
  std::vector<std::string> warnings;  ///< what `choose` assumed
};

/// Cells end at commas, semicolons, tabs or blanks, and may be quoted. Numbers may have a decimal
/// comma, grouped thousands, an SI prefix and a unit. Blocks over the same frequencies become one
/// table. `columns` is what a message asks for.
CsvTable read_csv_table(std::string_view text, const std::string& place,
                        const std::string& columns = "frequency, R and X");

}  // namespace stray::fitting
