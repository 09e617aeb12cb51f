#pragma once

#include <string>
#include <string_view>
#include <vector>

// The pieces of a one-file page. A parameter named `html` is inserted as is; all others are
// escaped.
namespace stray::report {

/// The result is safe inside an element and inside a quoted attribute.
std::string escape_html(std::string_view text);

/// A file of src/report/assets/, by its name.
std::string_view asset(std::string_view name);

std::string paragraph(std::string_view text, std::string_view css_class = "");
std::string numbered_list(const std::vector<std::string>& items);
std::string subheading(std::string_view text);
std::string section(std::string_view title, std::string_view html);

/// Lays figures or tables side by side where there is room.
std::string grid(std::string_view html);

/// A box for each warning.
std::string warning_boxes(const std::vector<std::string>& warnings);

struct Cell {
  Cell(std::string content, std::string css = "")
      : text(std::move(content)), css_class(std::move(css)) {}
  Cell(const char* content) : text(content) {}

  std::string text;
  std::string css_class;  ///< "pass", "fail", "muted", "text" (left-aligned), or "heat1" to "heat4"
};
using Row = std::vector<Cell>;

/// The first column is left-aligned and the others are right-aligned. `header` may be empty.
std::string table(const std::vector<std::string>& header, const std::vector<Row>& rows,
                  std::string_view caption = "");

struct Headline {
  std::string label, value, note;
};

/// A row of large figures.
std::string headlines(const std::vector<Headline>& figures);

/// Data for a script, which parses the element's text. `id` may be empty.
std::string json_element(std::string_view id, std::string_view json);

/// A whole page with page.css, what its figures need, and the further .css and .js `assets`.
/// Scripts run after the body. Its content security policy forbids it to fetch anything.
std::string page(std::string_view title, std::string_view subtitle, std::string_view html,
                 std::vector<std::string_view> assets = {});

}  // namespace stray::report
