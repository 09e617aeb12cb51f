#include "io/csv_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>

#include "io/csv_columns.h"
#include "stray/detail/csv_table.h"
#include "stray/text.h"

namespace stray::fitting {
namespace {

using Complex = std::complex<double>;
using enum Quantity;

/// Two quantities that make up a value, at ω.
struct Form {
  Quantity first, second;
  Complex (*value)(double first, double second, double omega);
};

/// The more direct come first.
const Form forms[]{
    {real, imaginary, [](double r, double x, double) { return Complex(r, x); }},
    {magnitude, phase,
     [](double size, double angle, double) { return size * std::exp(Complex(0, angle)); }},
    {real, inductance, [](double r, double l, double w) { return Complex(r, w * l); }},
    {real, capacitance, [](double r, double c, double w) { return Complex(r, -1 / (w * c)); }},
    {conductance, susceptance, [](double g, double b, double) { return 1.0 / Complex(g, b); }},
    {conductance, parallel_capacitance,
     [](double g, double c, double w) { return 1.0 / Complex(g, w * c); }},
    {parallel_resistance, parallel_capacitance,
     [](double r, double c, double w) { return 1.0 / Complex(1 / r, w * c); }},
    {parallel_resistance, parallel_inductance,
     [](double r, double l, double w) { return 1.0 / Complex(1 / r, -1 / (w * l)); }},
    {quality, inductance,
     [](double q, double l, double w) { return Complex(std::abs(w * l / q), w * l); }},
    {dissipation, capacitance,
     [](double d, double c, double w) { return Complex(std::abs(d / (w * c)), -1 / (w * c)); }},
    {dissipation, parallel_capacitance,
     [](double d, double c, double w) { return 1.0 / Complex(std::abs(d * w * c), w * c); }},
    {quality, parallel_inductance, [](double q, double l, double w) {
       return 1.0 / Complex(1 / std::abs(q * w * l), -1 / (w * l));
     }}};

/// Where one entry of the matrix stands.
struct Source {
  const Form* form;
  size_t first, second;
  int row = 0, column = 0;
  bool is_mirrored = false;
};

class TableReader {
 public:
  explicit TableReader(CsvTable table) : table_(std::move(table)) {
    if (table_.headings.empty())
      table_.fail(
          table_.lines[0],
          "no heading says whether the columns are R and X, or magnitude and phase. Add a first "
          "line such as \"Frequency (Hz),R (Ohm),X (Ohm)\".");
    for (const std::string& heading : table_.headings) columns_.emplace_back(heading);
  }

  NetworkFile read() {
    const size_t sweep = only(all_of(frequency), "frequency");
    check_unit(sweep);
    const std::vector<Source> sources = find_sources();
    int ports = 0;
    for (const Source& source : sources) {
      for (const size_t number : {source.first, source.second})
        refuse_transmission(number), check_unit(number);
      ports = std::max({ports, source.row + 1, source.column + 1});
    }
    const Source& lead = sources[0];
    const bool is_plain = lead.form < forms + 2;
    const char letter =
        !is_plain ? 'z' : std::max(columns_[lead.first].parameter, columns_[lead.second].parameter);
    Network& network = file_.network;
    network.parameter =
        letter == 0 ? Parameter::z : static_cast<Parameter>(std::string_view("syzhg").find(letter));
    network.references.assign(ports, 50);
    if (network.parameter == Parameter::s) warn("a table has no reference, so 50 Ω is assumed.");
    for (const size_t k : rising(sweep)) {
      const double f = cell(k, sweep);
      Eigen::MatrixXcd value = Eigen::MatrixXcd::Zero(ports, ports);
      for (const Source& source : sources) {
        Complex& entry = value(source.row, source.column);
        entry = source.form->value(cell(k, source.first), cell(k, source.second),
                                   2 * std::numbers::pi * f);
        if (source.is_mirrored) value(source.column, source.row) = entry;
      }
      // A capacitor has no impedance to give at 0 Hz.
      if (f == 0 && !value.allFinite()) continue;
      if (!value.allFinite())
        table_.fail(table_.lines[k], "these numbers give no finite impedance. Remove the row.");
      network.frequencies.push_back(f), network.values.push_back(value);
    }
    if (network.values.empty())
      table_.fail(table_.lines[0], "there is no frequency above 0 Hz. Save a sweep.");
    return std::move(file_);
  }

 private:
  [[noreturn]] void refuse_headings(const std::string& text) const {
    table_.fail(table_.heading_line, text);
  }
  void warn(const std::string& text) { file_.warnings.push_back(table_.place + ": " + text); }

  std::string listed(const std::vector<size_t>& numbers) const {
    std::vector<std::string> names;
    for (size_t k = 0; k < std::min<size_t>(numbers.size(), 8); ++k)
      names.push_back(quote(table_.headings[numbers[k]]));
    return fmt::format("{}", fmt::join(names, ", "));
  }

  std::vector<size_t> all_of(std::optional<Quantity> quantity, int row = -1,
                             int column = -1) const {
    std::vector<size_t> found;
    for (size_t k = 0; k < columns_.size(); ++k) {
      const Column& own = columns_[k];
      if (own.quantity == quantity.value_or(own.quantity) &&
          (row < 0 || (own.row == row && own.column == column)))
        found.push_back(k);
    }
    return found;
  }

  size_t only(const std::vector<size_t>& found, const std::string& what) const {
    if (found.empty())
      refuse_headings(fmt::format("none of the columns {} is the {}. Name it in its heading.",
                                  listed(all_of({})), what));
    if (found.size() > 1)
      refuse_headings(
          fmt::format("it is ambiguous which of {} is the {}. Keep one trace in the file.",
                      listed(found), what));
    return found[0];
  }

  std::optional<Source> source_for(int row, int column) const {
    for (const Form& form : forms) {
      const auto first = all_of(form.first, row, column), second = all_of(form.second, row, column);
      if (!first.empty() && !second.empty())
        return Source{&form, only(first, "one to fit"), only(second, "one to fit"),
                      std::max(row - 1, 0), std::max(column - 1, 0)};
    }
    return std::nullopt;
  }

  /// `extract` writes R and then L or C for each entry on and above the diagonal.
  std::vector<Source> sources_of_ports() const {
    const auto ports =
        static_cast<int>(std::lround((std::sqrt(4.0 * columns_.size() - 3) - 1) / 2));
    if (ports * (ports + 1) + 1 != std::ssize(columns_) || !all_of(capacitance).empty())
      refuse_headings(
          "this table leaves out how the capacitive ports couple. Fit the Touchstone file beside "
          "it.");
    std::vector<Source> sources;
    for (int row = 0; row < ports; ++row) {
      for (int column = row; column < ports; ++column)
        sources.push_back(
            {&forms[2], 2 * sources.size() + 1, 2 * sources.size() + 2, row, column, true});
    }
    return sources;
  }

  std::vector<Source> find_sources() const {
    if (table_.headings[0] == "frequency (Hz)" && columns_.size() > 3 &&
        2 * all_of(real).size() + 1 == columns_.size() && all_of(imaginary).empty())
      return sources_of_ports();
    int ports = 1;
    for (const Column& column : columns_) {
      if (column.quantity != unknown) ports = std::max({ports, column.row, column.column});
    }
    std::vector<Source> sources;
    for (int k = 0; k < ports * ports; ++k) {
      const int row = k / ports + 1, column = k % ports + 1;
      if (const auto source = ports == 1 ? source_for(-1, -1) : source_for(row, column)) {
        sources.push_back(*source);
      } else if (ports > 1) {
        refuse_headings(
            fmt::format("the table names port {}, but lacks the entry {},{}. Save all entries, or "
                        "a Touchstone file.",
                        ports, row, column));
      } else {
        refuse_headings(
            fmt::format("no two of the columns {} make up an impedance. Save R and X, or |Z| and "
                        "its phase, or a pair "
                        "such as Ls and Rs, and name them so.",
                        listed(all_of({}))));
      }
    }
    return sources;
  }

  void refuse_transmission(size_t number) const {
    if (columns_[number].is_transmission && columns_[number].row == 0)
      refuse_headings(fmt::format(
          "the column {} is a gain, whose impedance depends on how the part was mounted. Save the "
          "impedance, or a Touchstone file.",
          quote(table_.headings[number])));
  }

  void check_unit(size_t number) {
    Column& column = columns_[number];
    const std::string name = quote(table_.headings[number]);
    if (!column.unknown_unit.empty())
      refuse_headings(fmt::format(
          "{} is no unit for the column {}. Write one such as Hz, Ohm, mOhm, uH or deg.",
          quote(column.unknown_unit), name));
    if (column.has_unit) return;
    if (column.quantity == frequency)
      warn(fmt::format("the column {} has no unit, so Hz is assumed.", name));
    if (column.quantity != phase) return;
    if (std::ranges::none_of(table_.rows, [&](const auto& row) {
          return number < row.size() && std::abs(row[number]) > 6.3;
        }))
      refuse_headings(fmt::format(
          "it is ambiguous whether {} is in degrees or radians. Add (deg) or (rad) to it.", name));
    column.factor = std::numbers::pi / 180;
  }

  double cell(size_t row, size_t number) const {
    const std::vector<double>& cells = table_.rows[row];
    if (cells.size() > columns_.size() &&
        std::ranges::any_of(cells.begin() + std::ssize(columns_), cells.end(),
                            [](double x) { return !std::isnan(x); }))
      table_.fail(table_.lines[row],
                  fmt::format("there are {} cells under {} headings. With decimal commas, put "
                              "semicolons between the columns.",
                              cells.size(), columns_.size()));
    if (number >= cells.size() || std::isnan(cells[number]))
      table_.fail(table_.lines[row],
                  fmt::format("the column {} has no plain number here. Mend or remove the row.",
                              quote(table_.headings[number])));
    return columns_[number].is_decibels ? std::pow(10, cells[number] / 20)
                                        : columns_[number].factor * cells[number];
  }

  std::vector<size_t> rising(size_t sweep) const {
    std::vector<size_t> order(table_.rows.size());
    std::iota(order.begin(), order.end(), 0);
    const auto of = [&](size_t row) { return cell(row, sweep); };
    std::ranges::stable_sort(order, {}, of);
    if (of(order[0]) < 0)
      table_.fail(table_.lines[order[0]], "the frequency is negative. Mend or remove the row.");
    if (const auto twice = std::ranges::adjacent_find(order, {}, of); twice != order.end())
      table_.fail(table_.lines[twice[1]],
                  fmt::format("line {} has this frequency too. Keep one sweep in the file.",
                              table_.lines[*twice]));
    return order;
  }

  CsvTable table_;
  std::vector<Column> columns_;
  NetworkFile file_;
};

}  // namespace

NetworkFile read_csv_network(std::string_view text, const std::string& place) {
  return TableReader(read_csv_table(text, place)).read();
}

}  // namespace stray::fitting
