#include "io/csv_blocks.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <tuple>

#include "io/csv_units.h"
#include "stray/text.h"

namespace stray::fitting {
namespace {

/// Headings are searched for in this many lines above the rows, and in this many of their cells.
constexpr size_t most_heading_distance = 100, most_telling_cells = 40;

const std::string& first_filled(const Cells& cells) {
  return *std::ranges::find_if_not(cells, &std::string::empty);
}

/// A title may have a number or two, but a row has little else. A broken row is a row too, so that
/// it is refused and not lost.
bool is_row(const CsvLine& line, bool follows_row) {
  static const std::set<std::string> summaries{"total", "sum",     "mean",    "average", "avg",
                                               "min",   "minimum", "maximum", "max",     "median"};
  const Cells& cells = line.cells;
  if (line.is_comment || summaries.contains(lower_case(first_filled(cells)))) return false;
  if (is_number(cells[0]) && (follows_row || cells.size() > 1)) return true;
  const auto numbers = std::ranges::count_if(cells, is_number),
             errors = std::ranges::count_if(cells, is_spreadsheet_error),
             filled = std::ssize(cells) - std::ranges::count(cells, "");
  if (errors > 0 && numbers + errors == filled) return true;
  return numbers >= 3 || (numbers == 2 && filled <= (follows_row ? std::ssize(cells) : 3));
}

bool is_unit(std::string cell) {
  std::erase_if(cell, [](char c) { return c == '(' || c == ')' || c == '[' || c == ']'; });
  return unit_of(trimmed(cell)).has_value();
}

/// A score, which is highest for the line that looks most like the headings of `row`.
auto likeness_to_headings(const CsvLine& line, const CsvLine& row) {
  bool has_frequency = false;
  int named = 0;
  for (size_t k = 0; k < std::min(line.cells.size(), most_telling_cells); ++k) {
    const Quantity quantity = Column(line.cells[k]).quantity;
    has_frequency |= quantity == Quantity::frequency && !unit_of(line.cells[k]);
    named += quantity == Quantity::unknown ? 0 : 1;
  }
  const bool is_candidate = line.cells.size() > 1 && (named > 0 || !line.is_comment) &&
                            std::ranges::none_of(line.cells, is_number);
  const bool is_wide = line.cells.size() >= std::min<size_t>(row.cells.size(), 3);
  const bool has_only_units = std::ranges::all_of(line.cells, is_unit);
  return std::tuple(is_candidate, has_frequency && is_wide, has_frequency, is_wide, !has_only_units,
                    std::min(named, 3), !line.is_comment, line.number);
}

/// Whether a line below the headings holds their units, or a second row of names.
bool continues_headings(const CsvLine& line, const Cells& headings) {
  if (line.cells.size() > headings.size()) return false;
  size_t filled = 0, units = 0, names = 0;
  for (const std::string& cell : line.cells) {
    if (cell.empty()) continue;
    ++filled;
    units += is_unit(cell) ? 1 : 0;
    names += Column(cell).quantity != Quantity::unknown ? 1 : 0;
  }
  return units > 0 || (!line.is_comment && names == filled && filled > 1);
}

void find_headings(const std::vector<CsvLine>& text, CsvBlock& block) {
  const auto likeness = [&](const CsvLine& line) {
    return likeness_to_headings(line, block.rows[0]);
  };
  const auto near = text.end() - std::min<std::ptrdiff_t>(std::ssize(text), most_heading_distance);
  auto best = std::ranges::max_element(near, text.end(), {}, likeness);
  if (best != text.end() && !std::get<0>(likeness(*best))) best = text.end();
  for (auto line = text.begin(); line != text.end(); ++line) {
    if (line == best) {
      block.headings = line->cells, block.heading_line = line->number;
    } else if (line > best && continues_headings(*line, block.headings)) {
      for (size_t k = 0; const std::string& cell : line->cells) {
        const bool is_bare = !cell.empty() && cell.find_first_of("([") == std::string::npos;
        std::string& heading = block.headings[k++];
        heading = std::string(trimmed(heading + (is_bare ? " (" + cell + ")" : " " + cell)));
      }
    } else {
      block.titles.push_back(fmt::format("{}", fmt::join(line->cells, " ")));
    }
  }
}

void split_complex_cells(CsvBlock& block) {
  for (auto k = std::ssize(block.rows[0].cells); k-- > 0;) {
    const auto first = complex_in(block.rows[0].cells[k]);
    if (!first) continue;
    for (CsvLine& row : block.rows) {
      if (k >= std::ssize(row.cells)) continue;
      const ComplexCell own = complex_in(row.cells[k]).value_or(ComplexCell{});
      row.cells[k] = own.parts[0];
      row.cells.insert(row.cells.begin() + k + 1, own.parts[1]);
    }
    if (k >= std::ssize(block.headings)) continue;
    const std::string name = block.headings[k];
    block.headings[k] += first->is_polar ? " magnitude" : " real";
    // The heading's unit is that of the magnitude, and the phase has its own in each cell.
    block.headings.insert(block.headings.begin() + k + 1,
                          first->is_polar ? "phase" : name + " imaginary");
  }
}

bool has_frequency(const Cells& headings) {
  return std::ranges::any_of(headings, [](const std::string& heading) {
    return Column(heading).quantity == Quantity::frequency;
  });
}

/// An instrument's settings, such as "Start,100,1000000", may stand above the table.
bool holds_settings(const CsvBlock& block) {
  return block.rows.size() == 1 || (!has_frequency(block.headings) &&
                                    std::ranges::none_of(block.rows, [](const CsvLine& row) {
                                      return is_number(first_filled(row.cells));
                                    }));
}

/// From "IMPEDANCE MAG PHASE (DEG)" or "Ls-Rs": the names of traces A and B.
std::array<std::string, 2> names_of_traces(const std::string& parameter) {
  if (const size_t dash = parameter.find('-'); dash != std::string::npos)
    return {parameter.substr(0, dash), parameter.substr(dash + 1)};
  const auto words = split_words(parameter);
  if (words.size() < 3) return {};
  return {fmt::format("{} {}", words[0], words[1]),
          fmt::format("{} {}", words[0], fmt::join(words.begin() + 2, words.end(), " "))};
}

}  // namespace

std::vector<CsvBlock> blocks_of(std::vector<CsvLine> lines) {
  std::vector<CsvBlock> blocks;
  std::vector<CsvLine> text;
  bool follows_row = false;  // Comments alone do not end a block.
  for (CsvLine& line : lines) {
    if (!is_row(line, follows_row)) {
      follows_row &= line.is_comment;
      text.push_back(std::move(line));
      continue;
    }
    CsvBlock next{.first_line = text.empty() ? line.number : text[0].number};
    next.rows.push_back(std::move(line));
    if (!text.empty()) find_headings(text, next), text.clear();
    const bool is_headed = has_frequency(next.headings);
    if (follows_row && !(is_headed && next.headings.size() >= next.rows[0].cells.size())) {
      blocks.back().rows.push_back(std::move(next.rows[0]));
    } else if (is_headed && blocks.size() == 1 && holds_settings(blocks[0]) &&
               blocks[0].rows[0].cells[0] != next.rows[0].cells[0] &&
               blocks[0].headings != next.headings) {
      next.titles.insert(next.titles.begin(), blocks[0].titles.begin(), blocks[0].titles.end());
      blocks[0] = std::move(next);
    } else {
      blocks.push_back(std::move(next));
    }
    follows_row = true;
  }
  for (CsvBlock& block : blocks) split_complex_cells(block);
  return blocks;
}

void name_analyser_traces(std::vector<CsvBlock>& blocks, const CsvTable& table) {
  const auto trace_in = [](const CsvBlock& block) -> size_t {
    return std::ranges::find(block.headings, "Data Trace Real") - block.headings.begin();
  };
  const auto lacks_trace = [&](const CsvBlock& block) {
    return trace_in(block) == block.headings.size();
  };
  if (std::ranges::all_of(blocks, lacks_trace)) return;
  std::array<std::string, 2> names;
  std::string name;
  for (CsvBlock& block : blocks) {
    for (const std::string& title : block.titles) {
      const std::string value(trimmed(std::string_view(title).substr(title.find(':') + 1)));
      if (title.starts_with("MEASURE PARAMETER:")) names = names_of_traces(value);
      if (title.starts_with("MEASURE TYPE:")) name = value;
      if (title.starts_with("TRACE:")) name = names[value == "B" ? 1 : 0];
    }
    if (lacks_trace(block)) {
      block.rows.clear();
      continue;
    }
    const size_t trace = trace_in(block);
    const bool is_complex = std::ranges::any_of(block.rows, [&](const CsvLine& row) {
      return trace + 1 < row.cells.size() && to_number(row.cells[trace + 1]).value_or(0) != 0;
    });
    if (name.empty() && !is_complex)
      table.fail(block.heading_line,
                 "no title says what this trace is. Replace the heading \"Data Trace Real\" with "
                 "its quantity, such as \"|Z| (Ohm)\", and clear \"Data Trace Imag\".");
    std::fill(block.headings.begin() + 1, block.headings.end(), "");
    block.headings.resize(std::max(block.headings.size(), trace + 2));
    if (block.headings[0] == "Frequency") block.headings[0] += " (Hz)";
    block.headings[trace] = is_complex ? name + " real" : name;
    if (is_complex) block.headings[trace + 1] = name + " imaginary";
  }
  std::erase_if(blocks, [](const CsvBlock& block) { return block.rows.empty(); });
}

}  // namespace stray::fitting
