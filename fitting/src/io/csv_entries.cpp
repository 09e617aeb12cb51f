#include "io/csv_entries.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numbers>
#include <optional>

#include "stray/text.h"

namespace stray::fitting {
namespace {

using enum Quantity;

/// No passive network reflects more, even with an error of calibration. Chosen.
constexpr double largest_reflection = 1.1;

/// The pairs of quantities that make up a value. The more direct come first.
std::vector<std::pair<Quantity, Quantity>> pairs_of_quantities() {
  std::vector<std::pair<Quantity, Quantity>> pairs{{real, imaginary}, {magnitude, phase}};
  for (const Quantity loss : {real, parallel_resistance, quality, dissipation}) {
    for (const Quantity reactive : {imaginary, inductance, capacitance, parallel_reactance,
                                    parallel_inductance, parallel_capacitance})
      pairs.emplace_back(loss, reactive);
  }
  return pairs;
}

/// In "S11 (dB), Phase", the phase has no name of its own. It takes that of the nearest column with
/// the other half of the value, preferably on its left.
void complete_names(std::vector<Column>& columns) {
  static const std::map<Quantity, Quantity> other_part{
      {real, imaginary}, {imaginary, real}, {magnitude, phase}, {phase, magnitude}};
  for (auto own = columns.begin(); own != columns.end(); ++own) {
    if (own->parameter != 0 || !other_part.contains(own->quantity)) continue;
    const Quantity wanted = other_part.at(own->quantity);
    const auto left =
        std::ranges::find(std::reverse_iterator(own), columns.rend(), wanted, &Column::quantity);
    const auto other = left != columns.rend()
                           ? left.base() - 1
                           : std::ranges::find(own, columns.end(), wanted, &Column::quantity);
    if (other == columns.end()) continue;
    own->parameter = other->parameter, own->row = other->row, own->column = other->column;
    own->is_gain |= other->is_gain;
  }
}

/// `extract` writes R and then L or C for each entry on and above the diagonal, under the names of
/// its ports, which may be any words. This names those columns by their entries.
void name_extracted_columns(CsvTable& table) {
  std::vector<Column>& columns = table.columns;
  if (columns[0].heading != "frequency (Hz)" || columns.size() % 2 == 0) return;
  bool has_capacitance = false;
  for (size_t k = 1; k < columns.size(); k += 2) {
    const std::string &first = columns[k].heading, &second = columns[k + 1].heading;
    if (!first.starts_with("R ") || !first.ends_with(" (ohm)") || first == "R parallel (ohm)")
      return;
    const std::string name = first.substr(1, first.size() - 6);
    if (second != "L" + name + "(H)" && second != "C" + name + "(F)") return;
    has_capacitance |= second[0] == 'C';
  }
  const auto ports = std::lround((std::sqrt(4.0 * columns.size() - 3) - 1) / 2);
  if (ports * (ports + 1) + 1 != std::ssize(columns) || (has_capacitance && ports > 1))
    table.refuse_headings(
        "this table leaves out how the capacitive ports couple. Fit the Touchstone file beside "
        "it.");
  auto next = columns.begin() + 1;
  for (int row = 1; row <= ports; ++row) {
    for (int column = row; column <= ports; ++column) {
      for (const char* plain : {"R (Ohm)", has_capacitance ? "C (F)" : "L (H)"}) {
        Column named(plain);
        named.heading = next->heading;
        named.row = std::to_string(row), named.column = std::to_string(column);
        *next++ = named;
      }
    }
  }
}

/// The columns of one parameter, by the entry that they name.
class MatrixColumns {
 public:
  MatrixColumns(const CsvTable& table, char parameter) : table_(table), parameter_(parameter) {
    for (size_t k = 0; k < table.columns.size(); ++k) {
      const Column& column = table.columns[k];
      const bool is_loss = column.quantity == quality || column.quantity == dissipation;
      const char own = column.parameter != 0         ? column.parameter
                       : is_loss && parameter == 'y' ? 'y'
                                                     : 'z';
      if (own != parameter || column.is_gain) continue;
      by_entry_[{column.row, column.column}].push_back(k);
      if (column.row.empty()) continue;
      for (const std::string& port : {column.row, column.column}) {
        if (std::ranges::find(ports_, port) == ports_.end()) ports_.push_back(port);
      }
    }
    std::ranges::stable_sort(ports_, {},
                             [](const std::string& port) { return to_number(port).value_or(0); });
    if (ports_.size() > 1) return;
    // A one-port's columns need not name their entry.
    std::vector<size_t> all;
    for (const auto& [entry, own] : by_entry_) all.insert(all.end(), own.begin(), own.end());
    ports_ = {""}, by_entry_ = {{{"", ""}, all}};
  }

  int ports() const { return static_cast<int>(ports_.size()); }

  /// The first entry that no two columns make up, as "1,2".
  std::optional<std::string> missing() const {
    const bool has_diagonal = std::ranges::all_of(
        ports_, [&](const std::string& port) { return candidates(port, port).has_value(); });
    for (const std::string& row : ports_) {
      for (const std::string& column : ports_) {
        if (!candidates(row, column) && !(has_diagonal && candidates(column, row)))
          return row + "," + column;
      }
    }
    return std::nullopt;
  }

  /// Where only one triangle is given, the matrix is symmetric.
  CsvMatrix chosen(CsvTable& table) const {
    CsvMatrix matrix{parameter_, ports()};
    bool is_mirrored = false;
    for (int row = 0; row < ports(); ++row) {
      for (int column = 0; column < ports(); ++column) {
        auto found = candidates(ports_[row], ports_[column]);
        if (!found) found = candidates(ports_[column], ports_[row]), is_mirrored = true;
        matrix.entries.push_back({table.choose(found->first, "one to fit"),
                                  table.choose(found->second, "one to fit"), row, column});
      }
    }
    // Tables of Z and Y come from field solvers, but S may be an amplifier's.
    if (is_mirrored && parameter_ == 's')
      table.warnings.push_back(
          table.place +
          ": the table has only one triangle of S, so the network is taken to be reciprocal.");
    return matrix;
  }

 private:
  using Numbers = std::vector<size_t>;

  std::optional<std::pair<Numbers, Numbers>> candidates(const std::string& row,
                                                        const std::string& column) const {
    static const auto pairs = pairs_of_quantities();
    const auto entry = by_entry_.find({row, column});
    if (entry == by_entry_.end()) return std::nullopt;
    const auto all_of = [&](Quantity quantity) {
      Numbers found = entry->second;
      std::erase_if(found, [&](size_t k) { return table_.columns[k].quantity != quantity; });
      return found;
    };
    for (const auto& [first, second] : pairs) {
      std::pair found(all_of(first), all_of(second));
      if (!found.first.empty() && !found.second.empty()) return found;
    }
    return std::nullopt;
  }

  const CsvTable& table_;
  char parameter_;
  std::vector<std::string> ports_;
  std::map<std::pair<std::string, std::string>, Numbers> by_entry_;
};

/// "Real, Imag" without a name or a unit is an impedance only where it cannot be a reflection.
void refuse_nameless_reflection(const CsvTable& table, const CsvEntry& entry) {
  if (table.columns[entry.first].parameter != 0 || table.columns[entry.second].parameter != 0)
    return;
  for (size_t row = 0; row < table.rows.size(); ++row) {
    if (std::abs(entry.value(table, row, 1)) > largest_reflection) return;
  }
  table.refuse_headings(fmt::format(
      "the columns {} may be an impedance or a reflection. Add Z or S11 to their headings.",
      table.listed({entry.first, entry.second})));
}

}  // namespace

Complex CsvEntry::value(const CsvTable& table, size_t table_row, double frequency) const {
  const double a = table.value(table_row, first), b = table.value(table_row, second),
               omega = 2 * std::numbers::pi * frequency;
  const Quantity loss = table.columns[first].quantity, reactive = table.columns[second].quantity;
  if (loss == magnitude) return a * std::exp(Complex(0, b));
  // Series elements make up Z = R + jX, and parallel ones Y = G + jB.
  const double x = reactive == inductance || reactive == parallel_capacitance   ? omega * b
                   : reactive == capacitance || reactive == parallel_inductance ? -1 / (omega * b)
                   : reactive == parallel_reactance                             ? -1 / b
                                                                                : b;
  const double r = loss == parallel_resistance ? 1 / a
                   : loss == quality           ? std::abs(x / a)
                   : loss == dissipation       ? std::abs(x * a)
                                               : a;
  return {r, x};
}

CsvMatrix find_matrix(CsvTable& table) {
  name_extracted_columns(table);
  complete_names(table.columns);
  std::optional<MatrixColumns> best;
  std::string missing;
  for (const char parameter : std::string_view("zyshg")) {
    const MatrixColumns own(table, parameter);
    if (const auto entry = own.missing()) {
      if (own.ports() > 1) missing = *entry;
    } else if (!best || own.ports() > best->ports()) {
      best.emplace(own);
    }
  }
  if (best) {
    const CsvMatrix matrix = best->chosen(table);
    refuse_nameless_reflection(table, matrix.entries[0]);
    return matrix;
  }
  if (!missing.empty())
    table.refuse_headings(fmt::format(
        "the table names several ports, but lacks the entry {}. Save both parts of all entries, or "
        "a Touchstone file.",
        missing));
  if (const auto gain = std::ranges::find_if(table.columns, &Column::is_gain);
      gain != table.columns.end())
    table.refuse_headings(fmt::format(
        "the column {} is a gain, whose impedance depends on how the part was mounted. Save the "
        "impedance, or a Touchstone file.",
        quote(gain->heading)));
  table.refuse_headings(
      fmt::format("no two of the columns {} make up an impedance. Save R and X, or |Z| and its "
                  "phase, or a pair such as Ls and Rs or Cp and D, with those headings.",
                  table.listed()));
}

}  // namespace stray::fitting
