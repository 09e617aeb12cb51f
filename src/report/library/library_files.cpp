#include "report/library/library.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "report/plot.h"
#include "report/table.h"
#include "stray/netlist/writers.h"
#include "stray/text.h"

namespace stray::report {
namespace {

using Figure = EntryResult::Figure;

constexpr size_t most_columns = 6, most_plots = 8, most_curves = 8;

std::vector<Family> families_of(const std::vector<LibraryEntry>& entries) {
  std::vector<Family> families;
  for (auto first = entries.begin(); first != entries.end();) {
    const auto last = std::find_if(first, entries.end(), [&](const LibraryEntry& entry) {
      return entry.family != first->family;
    });
    families.emplace_back(first, last);
    first = last;
  }
  return families;
}

/// The first `most` figures that any of the entries has.
std::vector<Figure> columns_of(Family entries, size_t most) {
  std::vector<Figure> columns;
  for (const LibraryEntry& entry : entries) {
    if (!entry.result) continue;
    for (const Figure& figure : entry.result->figures) {
      if (columns.size() < most && std::ranges::count(columns, figure.key, &Figure::key) == 0)
        columns.push_back(figure);
    }
  }
  return columns;
}

double value_of(const LibraryEntry& entry, const Figure& column) {
  if (!entry.result) return NAN;
  const auto figure = std::ranges::find(entry.result->figures, column.key, &Figure::key);
  return figure == entry.result->figures.end() ? NAN : figure->value;
}

std::string status_of(const LibraryEntry& entry) {
  return !entry.result ? "failed" : entry.result->failed_limits.empty() ? "ok" : "limit failed";
}

std::string remark_of(const LibraryEntry& entry) {
  return entry.result ? fmt::format("{}", fmt::join(entry.result->failed_limits, "; "))
                      : entry.failure;
}

/// Results are shared with others, so they contain no absolute path.
std::string model_path(const LibraryEntry& entry) {
  const std::filesystem::path file = entry.file;
  return file.is_absolute() ? file.filename().string() : entry.file;
}

std::string with_unit(const SweepAxis& axis) {
  return axis.unit.empty() ? axis.name : fmt::format("{} ({})", axis.name, axis.unit);
}

std::string csv_of(const std::vector<LibraryEntry>& entries) {
  static const std::map<std::string, std::string> suffixes{
      {"H", "_henry"}, {"Ω", "_ohm"}, {"F", "_farad"}, {"Hz", "_hz"}};
  std::vector<std::string> parameters;
  for (const Family family : families_of(entries)) {
    for (const SweepAxis& axis : *family[0].axes) {
      if (std::ranges::count(parameters, axis.name) == 0) parameters.push_back(axis.name);
    }
  }
  const std::vector<Figure> columns = columns_of(entries, SIZE_MAX);
  std::string text = "subcircuit,model,status";
  for (const std::string& name : parameters) text += "," + csv_cell(name);
  for (const Figure& column : columns)
    text += "," + csv_cell(column.key + suffixes.at(column.unit));
  text += ",remark,parameter_units\n";
  for (const LibraryEntry& entry : entries) {
    text += fmt::format("{},{},{}", csv_cell(entry.name), csv_cell(model_path(entry)),
                        status_of(entry));
    std::map<std::string, std::string> own;
    std::vector<std::string> units;
    for (size_t k = 0; const SweepAxis& axis : *entry.axes) {
      const std::string value = entry.value_text(k++);
      own[axis.name] = axis.words.empty() ? value : csv_cell(value);
      if (!axis.unit.empty()) units.push_back(axis.name + " in " + axis.unit);
    }
    for (const std::string& name : parameters) text += "," + own[name];
    for (const Figure& column : columns) {
      const double value = value_of(entry, column);
      text += std::isnan(value) ? "," : fmt::format(",{:.6e}", value);
    }
    std::string remark = remark_of(entry);
    std::ranges::replace(remark, '\n', ' ');
    text += fmt::format(",{},{}\n", csv_cell(remark),
                        csv_cell(fmt::format("{}", fmt::join(units, "; "))));
  }
  return text;
}

Table table_of(Family family, size_t most) {
  const std::vector<Figure> columns = columns_of(family, most);
  Table table{model_path(family[0]), {"Subcircuit"}};
  for (const SweepAxis& axis : *family[0].axes) table.header.push_back(with_unit(axis));
  for (const Figure& column : columns) table.header.push_back(column.label);
  table.header.emplace_back("Status");
  for (const LibraryEntry& entry : family) {
    Row& row = table.rows.emplace_back(Row{entry.name});
    for (size_t k = 0; k < entry.values.size(); ++k) row.emplace_back(entry.value_text(k));
    for (const Figure& column : columns)
      row.emplace_back(quantity(value_of(entry, column), column.unit));
    row.emplace_back(status_of(entry), status_of(entry) == "ok" ? "pass" : "fail");
  }
  if (columns_of(family, most + 1).size() > most) table.note = "library.csv has further columns.";
  return table;
}

/// Plots one figure over one parameter, with a curve for each setting of the others.
Plot trend(Family family, size_t axis, const Figure& column) {
  const auto x_of = [&](const LibraryEntry* entry) { return entry->values[axis]; };
  std::vector<const LibraryEntry*> sorted;
  for (const LibraryEntry& entry : family) sorted.push_back(&entry);
  std::ranges::stable_sort(sorted, {}, x_of);
  const bool wide = x_of(sorted.front()) > 0 && x_of(sorted.back()) > 30 * x_of(sorted.front());
  Plot plot{column.label,
            {with_unit((*family[0].axes)[axis]), "", wide ? Scale::logarithmic : Scale::linear},
            {"", column.unit}};
  for (const LibraryEntry* entry : sorted) {
    std::vector<std::string> others;
    for (size_t k = 0; k < entry->values.size(); ++k) {
      if (k != axis) others.push_back((*entry->axes)[k].name + " = " + entry->value_text(k));
    }
    const std::string label = listed(others);
    const size_t k = std::ranges::find(plot.curves, label, &Curve::label) - plot.curves.begin();
    if (k == most_curves) {
      plot.title = fmt::format("{} (the first {} curves)", column.label, most_curves);
      continue;
    }
    if (k == plot.curves.size())
      plot.curves.push_back({label, {}, {}, static_cast<int>(k), Stroke::line_and_dots});
    plot.curves[k].add(x_of(entry), value_of(*entry, column));
  }
  return plot;
}

std::string trends(Family family) {
  std::string html;
  for (size_t axis = 0; axis < family[0].values.size(); ++axis) {
    if (!(*family[0].axes)[axis].words.empty()) continue;
    std::string plots;
    for (const Figure& column : columns_of(family, most_plots)) {
      const Plot plot = trend(family, axis, column);
      if (plot.curves[0].x.size() > 1) plots += figure(plot);
    }
    if (!plots.empty()) html += subheading("Over " + (*family[0].axes)[axis].name) + grid(plots);
  }
  return html;
}

std::string family_section(Family family, const FamilyResult& whole) {
  std::vector<std::string> failures = whole.warnings;
  std::string details;
  for (const LibraryEntry& entry : family) {
    if (status_of(entry) != "ok")
      failures.push_back(fmt::format("{}: {}: {}", entry.name, status_of(entry), remark_of(entry)));
    if (!entry.result) continue;
    details += fmt::format(
        "<p><a href=\"parts/{0}/{0}.html\">{0}</a>: {1}</p>\n{2}", escape_html(entry.name),
        escape_html(fmt::format("pins {}. Estimated error: {}.", fmt::join(entry.result->pins, " "),
                                entry.result->error_estimate)),
        warning_boxes(entry.result->warnings));
  }
  if (!details.empty()) details = subheading("Reports") + details;
  const std::string use =
      whole.summary.empty() ? "" : "<pre>" + escape_html(whole.summary) + "</pre>";
  return section(family[0].family, warning_boxes(failures) + use +
                                       as_html(table_of(family, most_columns)) + trends(family) +
                                       details);
}

}  // namespace

Library library_of(const std::vector<LibraryEntry>& entries) {
  Library library;
  Files& files = library.files;
  std::string subcircuits, lumped, symbols, html;
  for (const Family family : families_of(entries)) {
    const FamilyResult whole = family_result(family);
    library.summary += as_text(table_of(family, 4));
    std::ranges::copy(whole.warnings, std::back_inserter(library.warnings));
    if (!whole.subcircuit.empty()) {
      lumped += "\n" + whole.subcircuit, symbols += whole.kicad_symbol;
      files[family[0].family + ".asy"] = whole.symbol;
      library.summary += whole.summary + "\n\n";
    }
    for (const LibraryEntry& entry : family) {
      if (!entry.result) continue;
      subcircuits += "\n" + entry.result->subcircuits, lumped += "\n" + entry.result->lumped;
      symbols += entry.result->kicad_symbols;
      files[entry.name + ".asy"] = entry.result->symbol;
    }
    html += family_section(family, whole);
  }
  const auto done = std::ranges::count_if(
      entries, [](const LibraryEntry& one) { return one.result.has_value(); });
  const std::string count = fmt::format("{} of {} subcircuits", done, entries.size()),
                    title = fmt::format("* A library by stray {}: {}\n", STRAY_VERSION, count);
  files[library_file] = title + subcircuits, files[lumped_library_file] = title + lumped;
  files[symbols_file] = netlist::kicad_library(symbols);
  files["library.csv"] = csv_of(entries);
  files["library.html"] =
      page("Library", fmt::format("{} are in {} and {}", count, library_file, lumped_library_file),
           html);
  return library;
}

}  // namespace stray::report
