#include <fmt/core.h>

#include <sstream>
#include <utility>

#include "input/fasthenry/deck.h"
#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::fasthenry {
namespace {

struct TreeCell {
  int line;
  char cut = '.';
  long upper = 0, lower = 0;
};

/// The first line is a count. Each other is "NUMBER NONE" or "NUMBER B EW|NS UPPER LOWER".
std::map<long, TreeCell> read_tree_cells(const std::string& text, const Messages& messages) {
  std::map<long, TreeCell> cells;
  bool counted = false;
  int number = 0;
  for (const std::string_view line : split_lines(text)) {
    ++number;
    if (trimmed(line).empty() || !std::exchange(counted, true)) continue;
    std::istringstream words(lower_case(line));
    long name = 0;
    std::string kind, across;
    TreeCell cell{number};
    words >> name >> kind;
    if (kind == "b" && words >> across >> cell.upper >> cell.lower)
      cell.cut = across == "ew" ? 'x' : across == "ns" ? 'y' : '.';
    if (kind != "none" && cell.cut == '.')
      messages.refuse(number,
                      "this is not a valid cell. Write `7 NONE`, `7 B EW 8 9` or `7 B NS 8 9`.");
    if (!cells.emplace(name, cell).second)
      messages.refuse(number, fmt::format("cell {} is given twice. Remove one.", name));
  }
  return cells;
}

}  // namespace

std::string read_hierarchy(const Word& word, const Messages& messages) {
  const std::filesystem::path folder = std::filesystem::path(messages.file).parent_path();
  std::error_code ignored;
  std::filesystem::path path = folder / *word.value;
  // FastHenry reads the name in lower case.
  if (!std::filesystem::is_regular_file(path, ignored)) path = folder / lower_case(*word.value);
  if (!std::filesystem::is_regular_file(path, ignored))
    messages.refuse(word.line, "there is no file " + quote(*word.value) +
                                   " beside this one. Put it there, or write file=NONE.");
  const std::string name = path.string();
  const Messages of_tree{name, messages.warnings};
  std::map<long, TreeCell> cells = read_tree_cells(read_text(path, most::model_bytes), of_tree);
  std::string tree;
  for (std::vector<std::pair<long, int>> open{{1, 1}}; !open.empty();) {
    const auto [number, named_on] = open.back();
    open.pop_back();
    const auto taken = cells.extract(number);
    if (!taken)
      of_tree.refuse(named_on, fmt::format("cell {} is missing, or is a half of two cells. Give "
                                           "each cell one line and one parent.",
                                           number));
    const TreeCell& cell = taken.mapped();
    tree += cell.cut;
    if (cell.cut != '.')
      open.insert(open.end(), {{cell.lower, cell.line}, {cell.upper, cell.line}});
  }
  return tree;
}

}  // namespace stray::fasthenry
