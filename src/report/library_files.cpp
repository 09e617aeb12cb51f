#include "report/library_files.h"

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

using Figure = PartResult::Figure;
using Family = std::span<const Part>;

constexpr size_t most_columns = 6, most_plots = 8, most_curves = 8;

std::vector<Family> families_of(const std::vector<Part>& parts) {
  std::vector<Family> families;
  for (auto first = parts.begin(); first != parts.end();) {
    const auto last = std::find_if(first, parts.end(),
                                   [&](const Part& part) { return part.family != first->family; });
    families.emplace_back(first, last);
    first = last;
  }
  return families;
}

/// The first `most` figures that any of the parts has.
std::vector<Figure> columns_of(Family parts, size_t most) {
  std::vector<Figure> columns;
  for (const Part& part : parts) {
    if (!part.result) continue;
    for (const Figure& figure : part.result->figures) {
      if (columns.size() < most && std::ranges::count(columns, figure.key, &Figure::key) == 0)
        columns.push_back(figure);
    }
  }
  return columns;
}

double value_of(const Part& part, const Figure& column) {
  if (!part.result) return NAN;
  const auto figure = std::ranges::find(part.result->figures, column.key, &Figure::key);
  return figure == part.result->figures.end() ? NAN : figure->value;
}

std::string status_of(const Part& part) {
  return !part.result ? "failed" : part.result->failed_limits.empty() ? "ok" : "limit failed";
}

std::string remark_of(const Part& part) {
  return part.result ? fmt::format("{}", fmt::join(part.result->failed_limits, "; "))
                     : part.failure;
}

/// The results do not name this machine's folders.
std::string model_path(const Part& part) {
  const std::filesystem::path file = part.file;
  return file.is_absolute() ? file.filename().string() : part.file;
}

std::string csv_of(const std::vector<Part>& parts) {
  static const std::map<std::string, std::string> suffixes{
      {"H", "_henry"}, {"Ω", "_ohm"}, {"F", "_farad"}, {"Hz", "_hz"}};
  std::vector<std::string> parameters;
  for (const Family family : families_of(parts)) {
    for (const auto& parameter : family[0].parameters) {
      if (std::ranges::count(parameters, parameter.first) == 0)
        parameters.push_back(parameter.first);
    }
  }
  const std::vector<Figure> columns = columns_of(parts, SIZE_MAX);
  std::string text = "subcircuit,model,status";
  for (const std::string& name : parameters) text += "," + csv_cell(name);
  for (const Figure& column : columns)
    text += "," + csv_cell(column.key + suffixes.at(column.unit));
  text += ",remark\n";
  for (const Part& part : parts) {
    text +=
        fmt::format("{},{},{}", csv_cell(part.name), csv_cell(model_path(part)), status_of(part));
    const std::map own(part.parameters.begin(), part.parameters.end());
    for (const std::string& name : parameters)
      text += own.contains(name) ? fmt::format(",{}", own.at(name)) : ",";
    for (const Figure& column : columns) {
      const double value = value_of(part, column);
      text += std::isnan(value) ? "," : fmt::format(",{:.6e}", value);
    }
    std::string remark = remark_of(part);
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
  for (const Part& part : family) {
    Row& row = table.rows.emplace_back(Row{part.name});
    for (const auto& parameter : part.parameters)
      row.emplace_back(fmt::format("{:g}", parameter.second));
    for (const Figure& column : columns)
      row.emplace_back(quantity(value_of(part, column), column.unit));
    row.emplace_back(status_of(part), status_of(part) == "ok" ? "pass" : "fail");
  }
  if (columns_of(family, most + 1).size() > most) table.note = "library.csv has further columns.";
  return table;
}

/// Over one parameter, with a curve for each setting of the others.
Plot trend(Family family, size_t axis, const Figure& column) {
  const auto x_of = [&](const Part* part) { return part->parameters[axis].second; };
  std::vector<const Part*> sorted;
  for (const Part& part : family) sorted.push_back(&part);
  std::ranges::stable_sort(sorted, {}, x_of);
  const bool wide = x_of(sorted.front()) > 0 && x_of(sorted.back()) > 30 * x_of(sorted.front());
  Plot plot{column.label,
            {family[0].parameters[axis].first, "", wide ? Scale::logarithmic : Scale::linear},
            {"", column.unit}};
  for (const Part* part : sorted) {
    std::vector<std::string> others;
    for (const auto& [name, value] : part->parameters) {
      if (name != plot.x.label) others.push_back(fmt::format("{} = {}", name, value));
    }
    const std::string label = fmt::format("{}", fmt::join(others, ", "));
    const size_t k = std::ranges::find(plot.curves, label, &Curve::label) - plot.curves.begin();
    if (k == most_curves) {
      plot.title = fmt::format("{} (the first {} curves)", column.label, most_curves);
      continue;
    }
    if (k == plot.curves.size())
      plot.curves.push_back({label, {}, {}, static_cast<int>(k), Stroke::line_and_dots});
    plot.curves[k].x.push_back(x_of(part));
    plot.curves[k].y.push_back(value_of(*part, column));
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
  for (const Part& part : family) {
    if (status_of(part) != "ok")
      failures.push_back(fmt::format("{}: {}: {}", part.name, status_of(part), remark_of(part)));
    if (!part.result) continue;
    details += fmt::format(
        "<p><a href=\"parts/{0}/{0}.html\">{0}</a>: {1}</p>\n{2}", escape_html(part.name),
        escape_html(fmt::format("pins {} ref. Estimated error: {}.",
                                fmt::join(part.result->pins, " "), part.result->error_estimate)),
        warning_boxes(part.result->warnings));
  }
  if (!details.empty()) details = subheading("Reports") + details;
  return section(family[0].family, as_html(table_of(family, most_columns)) +
                                       warning_boxes(failures) + trends(family) + details);
}

}  // namespace

Files library_files(const std::vector<Part>& parts) {
  Files files;
  std::string subcircuits, html;
  for (const Part& part : parts) {
    if (!part.result) continue;
    subcircuits += "\n" + part.result->subcircuit;
    files[part.name + ".asy"] = part.result->symbol;
  }
  for (const Family family : families_of(parts)) html += family_section(family);
  const std::string count = fmt::format("{} of {} subcircuits", files.size(), parts.size());
  files[library_file] =
      fmt::format("* A library by stray {}: {}\n{}", STRAY_VERSION, count, subcircuits);
  files["library.csv"] = csv_of(parts);
  files["library.html"] = page("Library", count + " are in " + library_file, html);
  return files;
}

std::string library_summary(const std::vector<Part>& parts) {
  std::string text;
  for (const Family family : families_of(parts)) text += as_text(table_of(family, 4));
  return text;
}

}  // namespace stray::report
