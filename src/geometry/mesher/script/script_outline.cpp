#include "geometry/mesher/script/script_outline.h"

#include <algorithm>
#include <set>
#include <span>

#include "stray/text.h"

namespace stray {
namespace {

struct Token {
  std::string_view text;
  int line;
};
using Tokens = std::span<const Token>;

bool is_in_word(unsigned char c) {
  return std::isalnum(c) != 0 || c == '_';
}

size_t length_of_token(std::string_view rest) {
  const auto up_to = [&](std::string_view end, size_t from) {
    return std::min(rest.find(end, from), rest.size() - end.size()) + end.size();
  };
  if (rest.starts_with("//")) return up_to("\n", 2);
  if (rest.starts_with("/*")) return up_to("*/", 2);
  if (rest[0] == '"' || rest[0] == '\'') return up_to(rest.substr(0, 1), 1);
  if (is_in_word(rest[0])) return std::ranges::find_if_not(rest, is_in_word) - rest.begin();
  for (const char* pair : {"==", "+=", "-=", "*=", "/=", "++", "--"}) {
    if (rest.starts_with(pair)) return 2;
  }
  return 1;
}

std::vector<Token> tokens_of(std::string_view rest) {
  std::vector<Token> tokens;
  for (int line = 1; !rest.empty();) {
    const std::string_view text = rest.substr(0, length_of_token(rest));
    if (std::isspace(static_cast<unsigned char>(text[0])) == 0 && !text.starts_with("//") &&
        !text.starts_with("/*"))
      tokens.push_back({text, line});
    line += static_cast<int>(std::ranges::count(text, '\n'));
    rest.remove_prefix(text.size());
  }
  return tokens;
}

int nesting_of(const Token& token) {
  return (token.text == "(" || token.text == "[") - (token.text == ")" || token.text == "]");
}

/// The brackets that `tokens` start with, if any, and what they hold.
Tokens bracket(Tokens tokens) {
  if (tokens.empty() || nesting_of(tokens[0]) <= 0) return {};
  size_t count = 1;
  for (int depth = 1; depth > 0 && count < tokens.size();) depth += nesting_of(tokens[count++]);
  return tokens.first(count);
}

bool mentions(Tokens tokens, std::string_view word) {
  return std::ranges::count(tokens, word, &Token::text) > 0;
}

std::optional<double> number_of(Tokens tokens) {
  std::string text;
  for (const Token& token : tokens) text += token.text;
  return to_number(text);
}

/// Of the variable that `tokens` start with. `blocks` are the conditions of the Ifs about it.
std::optional<ScriptOutline::Assignment> assignment_at(Tokens tokens, bool counts_a_loop,
                                                       const std::vector<Tokens>& blocks) {
  static const std::set<std::string_view> changes{"+=", "-=", "*=", "/=", "++", "--"};
  const std::string_view name = tokens[0].text;
  const Tokens rest = tokens.subspan(1 + bracket(tokens.subspan(1)).size());
  if (rest.empty()) return std::nullopt;
  const bool changed = changes.contains(rest[0].text);
  if (!counts_a_loop && !changed && rest[0].text != "=") return std::nullopt;
  const Tokens value = counts_a_loop
                           ? Tokens()
                           : Tokens(rest.begin() + 1, std::ranges::find(rest, ";", &Token::text));
  const auto tests_for_it = [&](Tokens condition) {
    return mentions(condition, "!") && mentions(condition, "Exists") && mentions(condition, name);
  };
  return ScriptOutline::Assignment{.name = std::string(name),
                                   .number = number_of(value),
                                   .always = blocks.empty(),
                                   .from_itself = changed || mentions(value, name),
                                   .only_if_missing = std::ranges::any_of(blocks, tests_for_it)};
}

bool is_call(Tokens tokens) {
  const std::string_view word = tokens[0].text;
  if (word == "Exit" || word == "OnelabRun") return true;
  if (word != "System" && word != "SystemCall" && word != "NonBlockingSystemCall") return false;
  // These words may also name a variable. As commands they take a text, or a function's.
  return tokens.size() > 2 && (tokens[1].text[0] == '"' || tokens[1].text[0] == '\'' ||
                               (is_in_word(tokens[1].text[0]) && nesting_of(tokens[2]) > 0));
}

}  // namespace

void ScriptOutline::add(std::string_view script, const std::string& file) {
  const std::vector<Token> all = tokens_of(script);
  std::vector<Tokens> blocks;
  for (size_t k = 0; k < all.size(); ++k) {
    const Tokens rest = Tokens(all).subspan(k);
    const std::string_view word = rest[0].text, before = k > 0 ? all[k - 1].text : "";
    const auto place = [&] { return file + ":" + std::to_string(rest[0].line); };
    if (const Tokens inner = bracket(rest); !inner.empty()) {
      k += inner.size() - 1;
    } else if (word == "If" || word == "Macro" || word == "Function") {
      blocks.push_back(bracket(rest.subspan(1)));
    } else if ((word == "Else" || word == "ElseIf") && !blocks.empty()) {
      blocks.back() = bracket(rest.subspan(1));
    } else if ((word == "EndIf" || word == "Return") && !blocks.empty()) {
      blocks.pop_back();
    } else if (is_in_word(word[0]) && before != ".") {
      if (auto found = assignment_at(rest, before == "For", blocks)) {
        found->place = place();
        assignments.push_back(std::move(*found));
      } else if (is_call(rest)) {
        calls.push_back({place(), std::string(word), blocks.empty()});
      }
    }
  }
}

}  // namespace stray
