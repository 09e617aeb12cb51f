#include "report/library/library.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "report/plot.h"
#include "report/table.h"
#include "stray/text.h"

namespace stray::report {
namespace {

using Figure = EntryResult::Figure;
using Family = std::span<const LibraryEntry>;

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

std::string csv_of(const std::vector<LibraryEntry>& entries) {
  static const std::map<std::string, std::string> suffixes{
      {"H", "_henry"}, {"Ω", "_ohm"}, {"F", "_farad"}, {"Hz", "_hz"}};
  std::vector<std::string> parameters;
  for (const Family family : families_of(entries)) {
    for (const auto& parameter : family[0].parameters) {
      if (std::ranges::count(parameters, parameter.first) == 0)
        parameters.push_back(parameter.first);
    }
  }
  const std::vector<Figure> columns = columns_of(entries, SIZE_MAX);
  std::string text = "subcircuit,model,status";
  for (const std::string& name : parameters) text += "," + csv_cell(name);
  for (const Figure& column : columns)
    text += "," + csv_cell(column.key + suffixes.at(column.unit));
  text += ",remark\n";
  for (const LibraryEntry& entry : entries) {
    text += fmt::format("{},{},{}", csv_cell(entry.name), csv_cell(model_path(entry)),
                        status_of(entry));
    const std::map own(entry.parameters.begin(), entry.parameters.end());
    for (const std::string& name : parameters)
      text += own.contains(name) ? fmt::format(",{}", own.at(name)) : ",";
    for (const Figure& column : columns) {
      const double value = value_of(entry, column);
      text += std::isnan(value) ? "," : fmt::format(",{:.6e}", value);
    }
    std::string remark = remark_of(entry);
    std::ranges::replace(remark, '\n', ' ');
    text += "," + csv_cell(remark) + "\n";
  }
  return text;
}

Table table_of(Family family, size_t most) {
  const std::vector<Figure> columns = columns_of(family, most);
  Table table{model_path(family[0]), {"Subcircuit"}};
  for (const auto& parameter : family[0].parameters) table.header.push_back(parameter.first);
  for (const Figure& column : columns) table.header.push_back(column.label);
  table.header.emplace_back("Status");
  for (const LibraryEntry& entry : family) {
    Row& row = table.rows.emplace_back(Row{entry.name});
    for (const auto& parameter : entry.parameters)
      row.emplace_back(fmt::format("{:g}", parameter.second));
    for (const Figure& column : columns)
      row.emplace_back(quantity(value_of(entry, column), column.unit));
    row.emplace_back(status_of(entry), status_of(entry) == "ok" ? "pass" : "fail");
  }
  if (columns_of(family, most + 1).size() > most) table.note = "library.csv has further columns.";
  return table;
}

/// Plots one figure over one parameter, with a curve for each setting of the others.
Plot trend(Family family, size_t axis, const Figure& column) {
  const auto x_of = [&](const LibraryEntry* entry) { return entry->parameters[axis].second; };
  std::vector<const LibraryEntry*> sorted;
  for (const LibraryEntry& entry : family) sorted.push_back(&entry);
  std::ranges::stable_sort(sorted, {}, x_of);
  const bool wide = x_of(sorted.front()) > 0 && x_of(sorted.back()) > 30 * x_of(sorted.front());
  Plot plot{column.label,
            {family[0].parameters[axis].first, "", wide ? Scale::logarithmic : Scale::linear},
            {"", column.unit}};
  for (const LibraryEntry* entry : sorted) {
    std::vector<std::string> others;
    for (const auto& [name, value] : entry->parameters) {
      if (name != plot.x.label) others.push_back(fmt::format("{} = {}", name, value));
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
  for (size_t axis = 0; axis < family[0].parameters.size(); ++axis) {
    std::string plots;
    for (const Figure& column : columns_of(family, most_plots)) {
      const Plot plot = trend(family, axis, column);
      if (plot.curves[0].x.size() > 1) plots += figure(plot);
    }
    if (!plots.empty())
      html += subheading("Over " + family[0].parameters[axis].first) + grid(plots);
  }
  return html;
}

std::string family_section(Family family) {
  std::vector<std::string> failures;
  std::string details;
  for (const LibraryEntry& entry : family) {
    if (status_of(entry) != "ok")
      failures.push_back(fmt::format("{}: {}: {}", entry.name, status_of(entry), remark_of(entry)));
    if (!entry.result) continue;
    details += fmt::format(
        "<p><a href=\"parts/{0}/{0}.html\">{0}</a>: {1}</p>\n{2}", escape_html(entry.name),
        escape_html(fmt::format("pins {} ref. Estimated error: {}.",
                                fmt::join(entry.result->pins, " "), entry.result->error_estimate)),
        warning_boxes(entry.result->warnings));
  }
  if (!details.empty()) details = subheading("Reports") + details;
  return section(family[0].family, as_html(table_of(family, most_columns)) +
                                       warning_boxes(failures) + trends(family) + details);
}

}  // namespace

Files library_files(const std::vector<LibraryEntry>& entries) {
  Files files;
  std::string subcircuits, html;
  for (const LibraryEntry& entry : entries) {
    if (!entry.result) continue;
    subcircuits += "\n" + entry.result->subcircuit;
    files[entry.name + ".asy"] = entry.result->symbol;
  }
  for (const Family family : families_of(entries)) html += family_section(family);
  const std::string count = fmt::format("{} of {} subcircuits", files.size(), entries.size());
  files[library_file] =
      fmt::format("* A library by stray {}: {}\n{}", STRAY_VERSION, count, subcircuits);
  files["library.csv"] = csv_of(entries);
  files["library.html"] = page("Library", count + " are in " + library_file, html);
  return files;
}

std::string library_summary(const std::vector<LibraryEntry>& entries) {
  std::string text;
  for (const Family family : families_of(entries)) text += as_text(table_of(family, 4));
  return text;
}

}  // namespace stray::report
