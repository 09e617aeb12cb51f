#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "input/cores/cores.h"
#include "problem/bounds.h"
#include "stray/detail/csv_table.h"
#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

struct PlacedRow : Dispersion::Row {
  std::string place;
};

using fitting::CsvTable;
using fitting::Quantity;

/// In a table of three columns, those without a known heading are the frequency, μ′ and μ″, in this
/// order.
void name_columns_by_position(CsvTable& csv) {
  size_t width = csv.columns.size();
  for (const auto& row : csv.rows) width = std::max(width, row.size());
  csv.columns.resize(width, fitting::Column(""));
  std::vector<size_t> filled;
  for (size_t k = 0; k < width; ++k) {
    if (csv.has_numbers(k)) filled.push_back(k);
  }
  if (csv.heading_line == 0 && filled.size() != 3)
    csv.fail(csv.lines[0],
             "the table has neither headings nor three columns. Give the frequency, μ′ and μ″ in "
             "each row, or add a first line such as \"f (Hz),mu',mu''\".");
  if (filled.size() != 3) return;
  for (const char* name : {"frequency (Hz)", "μ′", "μ″"}) {
    const fitting::Column named(name);
    const auto free = std::ranges::find(filled, Quantity::unknown,
                                        [&](size_t k) { return csv.columns[k].quantity; });
    if (free == filled.end() || !csv.all_of(named.quantity).empty()) continue;
    // The heading keeps its unit, which is refused if it does not suit the quantity.
    fitting::Column& column = csv.columns[*free];
    const std::string heading = column.heading;
    column = heading.empty()
                 ? named
                 : fitting::Column((named.parameter == 0 ? "frequency " : name + std::string(" ")) +
                                   heading);
    if (!heading.empty()) column.heading = heading;
  }
}

/// μ′, and the column that gives the loss: μ″, tan δ or Q.
std::pair<size_t, size_t> columns_of_permeability(CsvTable& csv) {
  const auto all_of = [&](Quantity quantity) {
    // An analyser may list R and X, or the permittivity, beside μ.
    std::vector<size_t> found = csv.all_of(quantity);
    const auto parameter = [&](size_t k) { return csv.columns[k].parameter; };
    const char wanted = std::ranges::count(found, 'm', parameter) > 0 ? 'm' : '\0';
    std::erase_if(found, [&](size_t k) { return parameter(k) != wanted; });
    return found;
  };
  for (const Quantity loss : {Quantity::imaginary, Quantity::dissipation, Quantity::quality}) {
    if (!all_of(Quantity::real).empty() && !all_of(loss).empty())
      return {csv.choose(all_of(Quantity::real), "real part μ′"), csv.choose(all_of(loss), "loss")};
  }
  csv.refuse_headings(
      fmt::format("no two of the columns {} are μ′ and μ″. Save the real and the imaginary part of "
                  "the series permeability, and name them mu' and mu''.",
                  csv.listed()));
}

std::vector<PlacedRow> rows_of_file(const std::filesystem::path& file) {
  CsvTable csv = fitting::read_csv_table(read_text(file, most::model_bytes), file.string(),
                                         "frequency, μ′ and μ″");
  name_columns_by_position(csv);
  const size_t sweep = csv.choose(csv.all_of(Quantity::frequency), "frequency");
  const auto [real_part, loss] = columns_of_permeability(csv);
  const Quantity kind = csv.columns[loss].quantity;
  std::vector<PlacedRow> rows;
  for (size_t k = 0; k < csv.rows.size(); ++k) {
    const double real = csv.value(k, real_part), given = csv.value(k, loss);
    rows.push_back({{csv.value(k, sweep), real,
                     kind == Quantity::imaginary ? given
                     : kind == Quantity::quality ? std::abs(real / given)
                                                 : std::abs(real * given)},
                    fmt::format("{}:{}", csv.place, csv.lines[k])});
  }
  // A column of Im μ holds −μ″, and a sweep may run downwards.
  if (csv.heading_line > 0 &&
      std::ranges::all_of(rows, [](const PlacedRow& row) { return row.loss <= 0; })) {
    for (PlacedRow& row : rows) row.loss = std::abs(row.loss);
  }
  if (std::ranges::is_sorted(rows, std::greater{}, &PlacedRow::frequency))
    std::ranges::reverse(rows);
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
    fail(
        fmt::format("the permeability table is not sorted: {} follows {}. Sort it by rising "
                    "frequency, and give each frequency once.",
                    engineering(row.frequency, "Hz"), engineering(before->frequency, "Hz")));
  if (row.loss < 0)
    fail(
        fmt::format("the permeability table is not passive: μ″ is {:g} at {}, so the core would "
                    "generate power. With μ = μ′ − jμ″, give a μ″ of zero or more.",
                    row.loss, engineering(row.frequency, "Hz")));
  if (const double size = std::abs(row.value()); !(size >= 1e-3 && size <= 1e7))
    fail("the permeability is out of range. Give it relative to vacuum, such as 800.");
}

}  // namespace

void read_permeability_table(const Entry& entry, Dispersion& dispersion) {
  if (!entry.is_list()) dispersion.file = entry.file();
  const std::vector<PlacedRow> rows =
      dispersion.file ? rows_of_file(*dispersion.file) : rows_of_list(entry);
  if (rows.size() > most::permeability_rows)
    entry.refuse(fmt::format("the table has more than the limit of {} rows. Save fewer.",
                             most::permeability_rows));
  for (size_t k = 0; k < rows.size(); ++k) {
    check_row(rows[k], k == 0 ? nullptr : &rows[k - 1]);
    dispersion.table.push_back(rows[k]);
  }
  // A fit on a logarithmic scale has no place for 0 Hz; four decades below the next row is
  // equivalent.
  if (rows.size() > 1 && rows[0].frequency == 0)
    dispersion.table[0].frequency = 1e-4 * rows[1].frequency;
  if (rows.size() < 2)
    entry.refuse(
        "the table is too short, with one row. Give rows over the whole band, or `initial` and "
        "`corner`.");
}

}  // namespace stray
