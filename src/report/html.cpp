#include "report/html.h"

#include <fmt/core.h>

namespace stray::report {
namespace {

/// Messages put keys between backquotes, which a page shows as code.
std::string with_code(std::string_view text) {
  std::string html;
  for (size_t open = 0, close = 0; (open = text.find('`')) != std::string_view::npos &&
                                   (close = text.find('`', open + 1)) != std::string_view::npos;
       text.remove_prefix(close + 1))
    html += escape_html(text.substr(0, open)) + "<code>" +
            escape_html(text.substr(open + 1, close - open - 1)) + "</code>";
  return html + escape_html(text);
}

std::string element(std::string_view tag, std::string_view text, std::string_view css_class = "") {
  const auto attribute = css_class.empty() ? "" : " class=\"" + escape_html(css_class) + "\"";
  return fmt::format("<{0}{1}>{2}</{0}>", tag, attribute, with_code(text));
}

}  // namespace

std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped += static_cast<unsigned char>(c) < ' ' && c != '\n' ? ' ' : c;
    }
  }
  return escaped;
}

std::string paragraph(std::string_view text, std::string_view css_class) {
  return element("p", text, css_class) + "\n";
}

std::string numbered_list(const std::vector<std::string>& items) {
  std::string html = "<ol class=\"actions\">\n";
  for (const std::string& item : items) html += element("li", item) + "\n";
  return html + "</ol>\n";
}

std::string subheading(std::string_view text) {
  return element("h3", text) + "\n";
}

std::string section(std::string_view title, std::string_view html) {
  return fmt::format("<section>\n{}\n{}</section>\n", element("h2", title), html);
}

std::string grid(std::string_view html) {
  return fmt::format("<div class=\"grid\">\n{}</div>\n", html);
}

std::string warning_boxes(const std::vector<std::string>& warnings) {
  std::string html;
  for (const auto& warning : warnings) html += paragraph(warning, "warning");
  return html;
}

std::string table(const std::vector<std::string>& header, const std::vector<Row>& rows,
                  std::string_view caption) {
  std::string html = "<div class=\"table\">";
  if (!caption.empty()) html += element("p", caption, "caption");
  html += "<table>\n";
  if (!header.empty()) {
    html += "<thead><tr>";
    for (size_t k = 0; k < header.size(); ++k) {
      const bool text = !rows.empty() && k < rows[0].size() && rows[0][k].css_class == "text";
      html += element("th", header[k], text ? "text" : "");
    }
    html += "</tr></thead>\n";
  }
  for (const auto& row : rows) {
    html += "<tr>";
    for (const auto& cell : row) html += element("td", cell.text, cell.css_class);
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string headlines(const std::vector<Headline>& figures) {
  std::string html = "<div class=\"headlines\">\n";
  for (const auto& figure : figures) {
    html += fmt::format("<div>{}{}{}</div>\n", element("span", figure.label),
                        element("strong", figure.value), element("span", figure.note));
  }
  return html + "</div>\n";
}

std::string json_element(std::string_view id, std::string_view json) {
  std::string html = R"(<script type="application/json")" +
                     (id.empty() ? "" : " id=\"" + escape_html(id) + '"') + ">";
  // In JSON, "<" can stand only in a string, where it could close this element.
  for (const char c : json) html += c == '<' ? "\\u003c" : std::string{c};
  return html + "</script>\n";
}

std::string page(std::string_view title, std::string_view subtitle, std::string_view html,
                 std::vector<std::string_view> assets) {
  const auto shows = [&](const char* figure) {
    return html.find(figure) != std::string_view::npos;
  };
  assets.insert(assets.begin(), "page.css");
  if (shows("<figure class=\"plot\""))
    assets.insert(assets.begin(), {"uPlot.min.css", "uplot.js", "plot.js"});
  if (shows("<figure class=\"plan\"")) assets.emplace_back("plan.js");
  std::string styles, scripts;
  for (const auto name : assets) {
    if (name.ends_with(".css")) {
      styles += asset(name);
    } else {
      scripts += fmt::format("<script>\n{}</script>\n", asset(name));
    }
  }
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{0}</title>
<style>
{1}</style>
</head>
<body>
<header><h1>{0}</h1><p>{2}</p></header>
{3}<footer>Written by stray {4}</footer>
{5}</body>
</html>
)",
                     escape_html(title), styles, escape_html(subtitle), html, STRAY_VERSION,
                     scripts);
}

}  // namespace stray::report
