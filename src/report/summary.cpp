#include "report/summary.h"

#include <fmt/core.h>

#include <algorithm>

namespace stray::report {
namespace {

size_t characters(const std::string& utf8) {
  return std::ranges::count_if(utf8, [](char byte) { return (byte & 0xc0) != 0x80; });
}

}  // namespace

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

std::string summary(const Extraction& extraction) {
  constexpr size_t most = 3;
  std::string text;
  for (const auto& table :
       {conducting_ports_table(extraction), loops_table(extraction, most),
        capacitive_ports_table(extraction), capacitive_couplings_table(extraction, most),
        capacitance_to_ref_table(extraction), resonances_table(extraction, most),
        limits_table(extraction)}) {
    text += as_text(table);
  }
  const Circuits& circuits = extraction.circuits;
  text +=
      fmt::format("Estimated error: {}, with {} unknowns.\n",
                  estimate_text(extraction.solution.error_estimate), extraction.solution.unknowns);
  text += fmt::format("Broadband netlist: order {}, {}, within {} of the field solution.\n",
                      circuits.order, circuits.passive ? "passive" : "NOT PASSIVE",
                      percent(circuits.max_relative_error));
  return text + "Lumped netlist: " + lumped_validity(circuits) + ".\n\n";
}

}  // namespace stray::report
