#pragma once

#include <string>
#include <string_view>
#include <vector>

// For stray's own use: this may change with any release.
namespace stray::fitting {

/// The numbers of a CSV file under their headings, without its titles and comments.
struct CsvTable {
  [[noreturn]] void fail(size_t line, const std::string& text) const;

  std::string place;
  std::vector<std::string> headings;  ///< with their units, where those have a row of their own
  size_t heading_line = 0;
  std::vector<std::vector<double>> rows;  ///< NaN, where a cell holds no number
  std::vector<size_t> lines;
};

/// Cells end at commas, semicolons or tabs, and may be quoted. Numbers may have a decimal comma,
/// grouped thousands and an SI prefix. `columns` is what a message asks for.
CsvTable read_csv_table(std::string_view text, const std::string& place,
                        const std::string& columns = "frequency, R and X");

/// The factor of "k", "M", "µ" and so on; 1 for none, and 0 for anything else.
double prefix_factor(std::string_view prefix);

}  // namespace stray::fitting
