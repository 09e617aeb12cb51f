#pragma once

#include "report/html.h"

#include "driver/estimate.h"

namespace stray::report {

/// For a terminal or a page. One without rows is not shown.
struct Table {
  std::string caption;
  std::vector<std::string> header;
  std::vector<Row> rows;
  std::string note;
};

/// A cell that is set left.
Cell words(std::string text);

/// With a prefix and four digits; a dash for what is not a number.
std::string quantity(double value, const std::string& unit);

/// With its note.
std::string as_html(const Table& table);

/// In aligned columns, without its note, and with an empty line after it.
std::string as_text(const Table& table);

}  // namespace stray::report
