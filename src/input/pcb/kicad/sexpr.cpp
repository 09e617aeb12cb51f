#include "input/pcb/kicad/sexpr.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::pcb::kicad {
namespace {

constexpr const char* save_again = "Open the board in KiCad, and save it again.";

class ListParser {
 public:
  ListParser(std::string_view text, const std::string& file) : rest_(text), file_(file) {}

  List whole() {
    skip_space();
    const bool opens = rest_.starts_with('(');
    if (opens) rest_.remove_prefix(1), skip_space();
    if (!opens || word() != "kicad_pcb")
      refuse(
          "this is not a KiCad board, which begins with `(kicad_pcb`. Give the .kicad_pcb file "
          "that KiCad 4 or later saves.");
    List board = rest_of_list("kicad_pcb", 1);
    skip_space();
    if (!trimmed(rest_).empty() && rest_ != "\x1a")
      refuse(std::string("more text follows the board's last bracket, so a bracket is missing or "
                         "left over. ") +
             save_again);
    return board;
  }

 private:
  [[noreturn]] void refuse(const std::string& why) const {
    throw InputError(fmt::format("{}:{}: {}", file_, line_, why));
  }

  static bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

  void skip_space() {
    for (bool line_is_empty = line_ == 1 && !has_begun_; !rest_.empty(); rest_.remove_prefix(1)) {
      if (line_is_empty && rest_[0] == '#')
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size() - 1));
      else if (!is_space(rest_[0]))
        break;
      if (rest_[0] == '\n') ++line_, line_is_empty = true;
    }
    has_begun_ = true;
  }

  std::string_view word() {
    const bool quoted = rest_.starts_with('"');
    size_t end = quoted ? 1 : 0;
    if (quoted) {
      for (; end < rest_.size() && rest_[end] != '"'; ++end) {
        if (rest_[end] == '\n') ++line_;
        if (rest_[end] == '\\') ++end;
      }
    } else {
      while (end < rest_.size() && !is_space(rest_[end]) && rest_[end] != '(' && rest_[end] != ')')
        ++end;
    }
    const std::string_view text = quoted ? rest_.substr(1, end - 1) : rest_.substr(0, end);
    rest_.remove_prefix(std::min(rest_.size(), end + (quoted ? 1 : 0)));
    return text;
  }

  List rest_of_list(std::string_view name, size_t depth) {
    if (depth > most::board_depth)
      refuse(fmt::format("brackets are nested beyond the limit of {}. {}", most::board_depth,
                         save_again));
    List list{name, {}, {}, line_, &file_};
    for (skip_space(); !rest_.starts_with(')'); skip_space()) {
      if (rest_.empty())
        refuse(fmt::format(
            "the file is cut off, inside the {} of line {}. Copy it again, or take KiCad's backup.",
            quote(name), list.line));
      if (++items_ > most::board_items)
        refuse(
            fmt::format("the file has more than the limit of {} words. Save a copy of the board "
                        "with only the area that matters.",
                        most::board_items));
      if (rest_[0] != '(') {
        list.words.push_back(word());
        continue;
      }
      rest_.remove_prefix(1);
      skip_space();
      list.lists.push_back(rest_of_list(word(), depth + 1));
    }
    rest_.remove_prefix(1);
    return list;
  }

  std::string_view rest_;
  const std::string& file_;
  int line_ = 1;
  size_t items_ = 0;
  bool has_begun_ = false;
};

}  // namespace

std::string List::place() const {
  return fmt::format("{}:{}", *file, line);
}

void List::refuse(const std::string& why) const {
  throw InputError(fmt::format("{}: {}: {}. {}", place(), quote(name), why, save_again));
}

const List* List::find(std::string_view key) const {
  const auto found = std::ranges::find(lists, key, &List::name);
  return found == lists.end() ? nullptr : &*found;
}

const List& List::at(std::string_view key) const {
  const List* found = find(key);
  if (!found) refuse(fmt::format("its `{}` is missing", key));
  return *found;
}

bool List::has_word(std::string_view word) const {
  return std::ranges::find(words, word) != words.end();
}

bool List::flag(std::string_view key) const {
  const List* found = find(key);
  return found ? !found->has_word("no") : has_word(key);
}

std::string List::text(size_t index) const {
  if (index >= words.size()) refuse("a value is missing");
  const std::string_view word = words[index];
  std::string plain;
  for (size_t k = 0; k < word.size(); ++k) {
    const bool is_escape = word[k] == '\\' && k + 1 < word.size() &&
                           std::string_view("\"\\n").find(word[k + 1]) != std::string::npos;
    if (is_escape) ++k;
    plain += is_escape && word[k] == 'n' ? ' ' : word[k];
  }
  return plain;
}

double List::number(size_t index) const {
  const auto value = index < words.size() ? to_number(words[index]) : std::nullopt;
  if (!value) refuse(quote(text(index)) + " is not a number");
  return *value;
}

double List::length(size_t index) const {
  const double metres = 1e-3 * number(index);
  if (std::abs(metres) > most::board_metres)
    refuse(fmt::format("{} mm is beyond the limit of {} m", words[index], most::board_metres));
  return metres;
}

double List::size(size_t index) const {
  if (length(index) < 0) refuse(quote(text(index)) + " is a negative size");
  return length(index);
}

double List::number_or(std::string_view key, double fallback) const {
  const List* found = find(key);
  return found ? found->number() : fallback;
}

List parse_lists(std::string_view text, const std::string& file) {
  return ListParser(text, file).whole();
}

}  // namespace stray::pcb::kicad
