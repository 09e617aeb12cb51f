#pragma once

#include "report/html.h"

#include "driver/estimate.h"

namespace stray::report {

/// A table for the console or a page. It is not shown if it has no rows.
struct Table {
  std::string caption;
  std::vector<std::string> header;
  std::vector<Row> rows;
  std::string note;
};

/// A left-aligned cell.
Cell words(std::string text);

/// A cell whose background darkens with `level`, from 0 to 4.
Cell shaded(std::string text, int level);

/// "a, b, c"
std::string listed(const std::vector<std::string>& items);

/// Four digits and an SI prefix, or a dash for a value that is not finite.
std::string quantity(double value, const std::string& unit);

std::string as_html(const Table& table);

/// Aligned columns followed by an empty line. The note is left out.
std::string as_text(const Table& table);

}  // namespace stray::report
