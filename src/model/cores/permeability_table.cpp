#include "model/cores/permeability_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/bounds.h"
#include "model/sections.h"
#include "stray/detail/csv_table.h"
#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

struct PlacedRow : Dispersion::Row {
  std::string place;
};

bool has_any(std::string_view heading, std::initializer_list<std::string_view> words) {
  const std::string lower = lower_case(heading);
  return std::ranges::any_of(
      words, [&](std::string_view word) { return lower.find(word) != std::string::npos; });
}

bool names_loss(std::string_view heading) {
  return has_any(heading, {"''", "″", "′′", "’’", "´´", "”", "imag", "im(", "_im", "double", "pp"});
}

/// From "f (MHz)" or "Frequency/kHz". Without a unit it is hertz.
double hertz_in(const fitting::CsvTable& csv) {
  if (csv.headings.empty()) return 1;
  const std::string& heading = csv.headings[0];
  const size_t unit = lower_case(heading).rfind("hz");
  if (unit == std::string::npos || unit == 0) return 1;
  return parse_quantity("1" + heading.substr(unit - 1, 3), "Hz").value_or(1);
}

/// As a spreadsheet leaves between or after the others.
void drop_empty_columns(fitting::CsvTable& csv) {
  for (auto k = std::ssize(csv.rows.front()); k-- > 0 && csv.rows.front().size() > 3;) {
    if (std::ranges::any_of(
            csv.rows, [&](const auto& row) { return k >= row.size() || !std::isnan(row[k]); }))
      continue;
    for (std::vector<double>& row : csv.rows) row.erase(row.begin() + k);
    if (k < csv.headings.size()) csv.headings.erase(csv.headings.begin() + k);
  }
}

void check_headings(const fitting::CsvTable& csv) {
  for (size_t k = 1; k < csv.headings.size(); ++k) {
    if (has_any(csv.headings[k], {"tan", "|", "phase", "deg", "ohm", "Ω", "hz", "parallel"}))
      csv.fail(csv.heading_line,
               quote(csv.headings[k]) +
                   " is not μ′ or μ″. Save three columns: the frequency, and the real and the "
                   "imaginary part of the series permeability.");
  }
}

std::vector<PlacedRow> rows_of_file(const std::filesystem::path& file) {
  fitting::CsvTable csv = fitting::read_csv_table(read_text(file, most::model_bytes), file.string(),
                                                  "frequency, μ′ and μ″");
  drop_empty_columns(csv);
  check_headings(csv);
  const double hertz = hertz_in(csv);
  const bool is_swapped =
      csv.headings.size() == 3 && names_loss(csv.headings[1]) && !names_loss(csv.headings[2]);
  std::vector<PlacedRow> rows;
  for (size_t k = 0; k < csv.rows.size(); ++k) {
    const std::vector<double>& cells = csv.rows[k];
    if (cells.size() != 3 || !std::isfinite(cells[0] + cells[1] + cells[2]))
      csv.fail(csv.lines[k],
               "this row is not three numbers. Give the frequency, μ′ and μ″ in each row, for one "
               "material at one temperature.");
    rows.push_back({{hertz * cells[0], cells[is_swapped ? 2 : 1], cells[is_swapped ? 1 : 2]},
                    fmt::format("{}:{}", csv.place, csv.lines[k])});
  }
  return rows;
}

std::vector<PlacedRow> rows_of_list(const Entry& list) {
  std::vector<PlacedRow> rows;
  for (const Entry& row : list.items(1, most::permeability_rows)) {
    const std::vector<Entry> cells = row.items(3, 3);
    rows.push_back({{cells[0].quantity("Hz"), cells[1].number(), cells[2].number()}, row.place()});
  }
  return rows;
}

void check_row(const PlacedRow& row, const PlacedRow* before) {
  const auto fail = [&](const std::string& why) { throw InputError(row.place + ": " + why); };
  if (row.frequency < 0 || (row.frequency > 0 && row.frequency < 1e-3) || row.frequency > 1e13)
    fail("the frequency is out of range. Give 1 mHz to 10 THz, in the first column.");
  if (before != nullptr && row.frequency <= before->frequency)
    fail(fmt::format(
        "the permeability table is not sorted: {} follows {}. Sort it by rising frequency, and "
        "give each frequency once.",
        engineering(row.frequency, "Hz"), engineering(before->frequency, "Hz")));
  if (row.loss < 0)
    fail(fmt::format(
        "the permeability table is not passive: μ″ is {:g} at {}, so the core would give out "
        "power. With μ = μ′ − jμ″, give a μ″ of zero or more.",
        row.loss, engineering(row.frequency, "Hz")));
  if (const double size = std::abs(row.value()); size < 1e-3 || size > 1e7)
    fail("the permeability is out of range. Give it relative to vacuum, such as 800.");
}

}  // namespace

void read_permeability_table(const Entry& entry, const Model& model, Dispersion& dispersion) {
  if (!entry.is_list()) dispersion.file = file_beside(entry, model);
  const std::vector<PlacedRow> rows =
      dispersion.file ? rows_of_file(*dispersion.file) : rows_of_list(entry);
  if (rows.size() > most::permeability_rows)
    entry.refuse(fmt::format("the table has more than the limit of {} rows. Save fewer.",
                             most::permeability_rows));
  for (size_t k = 0; k < rows.size(); ++k) {
    check_row(rows[k], k == 0 ? nullptr : &rows[k - 1]);
    dispersion.table.push_back(rows[k]);
  }
  // A fit on a logarithmic scale has no place for 0 Hz; four decades down is as good.
  if (rows.size() > 1 && rows[0].frequency == 0)
    dispersion.table[0].frequency = 1e-4 * rows[1].frequency;
  if (rows.size() < 2)
    entry.refuse(
        "the table is too short, with one row. Give rows over the whole band, or `initial` and "
        "`corner`.");
}

}  // namespace stray
