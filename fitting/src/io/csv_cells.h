#pragma once

#include <array>
#include <optional>

#include "stray/detail/csv_table.h"

namespace stray::fitting {

using Cells = std::vector<std::string>;

/// A line that is not empty. Its cells are trimmed, and the last one is not empty.
struct CsvLine {
  size_t number;
  Cells cells;
  bool is_comment;
};

/// The separator that gives the most numbers. A blank stands for any run of blanks and tabs.
char separator_of(const std::vector<std::string_view>& lines);

/// A quoted cell may span several lines.
std::vector<CsvLine> csv_lines(const std::vector<std::string_view>& lines, char separator);

std::optional<CsvNumber> number_in(std::string_view cell, char decimal_mark);

/// With either decimal mark.
bool is_number(std::string_view cell);

/// Such as #REF! or #N/A, in any language, or the #### of a narrow column.
bool is_spreadsheet_error(std::string_view cell);

/// A complex number in one cell: "3+4j", or LTspice's "(14dB,53°)" and "3.0e+00,4.0e+00".
struct ComplexCell {
  std::array<std::string, 2> parts;
  bool is_polar;
};
std::optional<ComplexCell> complex_in(std::string_view cell);

/// Refuses a table whose numbers do not show which mark it uses, or that uses both.
char decimal_mark_of(const std::vector<const CsvLine*>& rows, char separator,
                     const CsvTable& table);

}  // namespace stray::fitting
