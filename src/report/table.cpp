#include "report/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "stray/units.h"

namespace stray::report {
namespace {

size_t characters(const std::string& utf8) {
  return std::ranges::count_if(utf8, [](char byte) { return (byte & 0xc0) != 0x80; });
}

}  // namespace

Cell words(std::string text) {
  return {std::move(text), "text"};
}

Cell shaded(std::string text, int level) {
  return {std::move(text), level == 0 ? "" : fmt::format("heat{}", level)};
}

std::string listed(const std::vector<std::string>& items) {
  return fmt::format("{}", fmt::join(items, ", "));
}

std::string quantity(double value, const std::string& unit) {
  if (!std::isfinite(value)) return "–";
  return unit.empty() ? fmt::format("{:.4g}", value) : engineering(value, unit);
}

std::string as_html(const Table& content) {
  if (content.rows.empty()) return "";
  return "<div>" + table(content.header, content.rows, content.caption) +
         (content.note.empty() ? "" : paragraph(content.note, "note")) + "</div>\n";
}

std::string as_text(const Table& table) {
  if (table.rows.empty()) return "";
  std::vector<Row> rows{Row(table.header.begin(), table.header.end())};
  rows.insert(rows.end(), table.rows.begin(), table.rows.end());
  std::vector<size_t> widths(table.header.size());
  for (const auto& row : rows) {
    for (size_t k = 0; k < row.size(); ++k)
      widths[k] = std::max(widths[k], characters(row[k].text));
  }
  std::string text = table.caption + "\n";
  for (const auto& row : rows) {
    std::string line;
    for (size_t k = 0; k < row.size(); ++k) {
      const std::string padding(widths[k] - characters(row[k].text), ' ');
      const bool left = k == 0 || table.rows[0][k].css_class == "text";
      line += "  " + (left ? row[k].text + padding : padding + row[k].text);
    }
    std::ranges::replace(line, '\n', ' ');
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text + "\n";
}

}  // namespace stray::report
