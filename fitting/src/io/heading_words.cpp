#include "io/heading_words.h"

#include <algorithm>
#include <cctype>
#include <regex>

#include "io/csv_units.h"
#include "stray/text.h"

namespace stray::fitting {
namespace {

using Word = HeadingWords::Word;

/// Longer text is prose, and would overflow the stack of the regular expressions.
constexpr size_t longest_heading = 300;

std::regex any_case(const char* pattern) {
  return std::regex(pattern, std::regex::icase);
}

/// With one spelling for each sign, and without the labels and conditions.
std::string plain_heading(std::string text) {
  static const std::pair<std::regex, const char*> changes[]{
      {any_case("\u2212|\u2013"), "-"},
      {any_case("（|［|【"), "("},
      {any_case("）|］|】"), ")"},
      {any_case("″|”|“|\""), "''"},
      {any_case("′|’|‘|´|`"), "'"},
      {any_case("^'(?!')"), ""},
      {any_case("\u00b5"), "\u03bc"},
      {any_case("∠|<(?=[szy])"), " angle "},
      {any_case(R"(\bv\([^()]*\)\s*/\s*i\w?\([^()]*\))"), "Z"},
      {any_case(R"(\b(trace|channel|ch|sample|dut|marker)[ _]?(\d+|[a-d])(?![a-z0-9]))"), "_"},
      {any_case(R"((@|\bat\b|[\w$]+\s*=)\s*'?[-+]?[\d.]+(e[-+]?\d+)?\s*(°|μ)?[a-z%]*'?)"), "_"},
      {any_case(R"((^|[^a-z0-9])[\d.]+ ?(c|m?v|m?a|m?t|dbm)(?![a-z0-9]))"), "$1_"},
      {any_case(R"([\d.]* ?(°|deg) ?c(?![a-z]))"), "_"},
      {any_case(R"((^|[^a-z])(z|y|mu|μ)(real|re|imag|im|mag|mod|abs|phase|phz|ang)(?![a-z]))"),
       "$1$2_$3"},
      {any_case(R"((^|[^a-z])(real|re|imag|im|mag|abs|phase|arg|theta|θ)(z|y|mu|μ)(?![a-z]))"),
       "$1$2_$3"},
      {any_case(R"((frequency|freq)([kmg]?hz))"), "$1_$2"},
      {any_case(R"(rad\s*/\s*s(ec)?\b)"), "rad\ts"}};
  std::ranges::replace(text, '\t', ' ');
  for (const auto& [pattern, plain] : changes) text = std::regex_replace(text, pattern, plain);
  return text;
}

/// Takes "S21", "z1_2", "S1,1" or "Z(in,out)" out of the text. The letter of R or L stays.
void take_entry(std::string& text, HeadingWords& heading) {
  static const std::regex patterns[]{
      any_case(R"((^|[^a-z]|ac)([syzhgrlx])t?[(\[]([^()\[\],]+),([^()\[\],]+)[)\]])"),
      any_case(R"((^|[^a-z])([syzhgrlx])(\d{1,4})[_,](\d{1,4})(?!\d))"),
      any_case(R"((^|[^a-z]|re|im|real|imag|mag|db|abs)([syzhgrlx])_?([1-9])([1-9])(?!\d))")};
  for (const std::regex& pattern : patterns) {
    std::smatch match;
    if (!std::regex_search(text, match, pattern) || unit_of(match.str(3))) continue;
    const std::string letter = lower_case(match.str(2));
    const bool is_element = letter == "r" || letter == "l" || letter == "x";
    heading.parameter = is_element ? 'z' : letter[0];
    heading.row = trimmed(match.str(3)), heading.column = trimmed(match.str(4));
    text = match.format("$`$1_" + (is_element ? letter : "") + "_$'");
    return;
  }
}

bool is_prefix(const Word& word) {
  return prefix_factor(word.text).has_value();
}

std::vector<Word> words_of(std::string_view text) {
  // A tab stands for the slash of rad/s, which starts no group.
  const auto is_letter = [](unsigned char c) {
    return c >= 0x80 || std::isalnum(c) != 0 || c == '?' || c == '%' || c == '\t';
  };
  std::vector<Word> words;
  int depth = 0, groups = 0, group = 0;
  for (auto at = text.begin(); at != text.end();) {
    const char c = *at;
    if (is_letter(c) || c == '\'') {
      const auto end = std::find_if_not(
          at, text.end(), [&](char next) { return c == '\'' ? next == c : is_letter(next); });
      std::string word(at, end);
      std::ranges::replace(word, '\t', '/');
      at = end;
      if (depth == 0 && lower_case(word) == "in") group = ++groups;
      words.push_back({word, lower_case(word), group});
      continue;
    }
    ++at;
    if (c == '(' || c == '[' || c == '{') {
      ++depth, group = ++groups;
    } else if (c == ')' || c == ']' || c == '}') {
      depth = std::max(depth - 1, 0), group = depth == 0 ? 0 : ++groups;
    } else if (depth > 0 ? c == ',' || c == ';' : c == '/' && group == 0) {
      group = ++groups;
    } else if (depth == 0 && c == ' ' && !words.empty() && words.back().group == group &&
               words.back().lower != "in" && !is_prefix(words.back())) {
      group = 0;
    }
  }
  return words;
}

/// "m Ohm" and "dB Ohm" are units, but "f Hz", "C_p_F" and "μ_s" start with a name.
void join_prefixes(std::vector<Word>& words) {
  for (size_t k = 1; k + 1 < words.size(); ++k) {
    Word& word = words[k];
    const Word& next = words[k + 1];
    const bool is_name =
        word.lower == "f" || (word.group == 0 && (word.lower == "p" || next.lower == "s"));
    if (is_name || word.group != next.group || !unit_of(next.text) ||
        !unit_of(word.text + next.text))
      continue;
    word.text += next.text, word.lower += next.lower;
    words.erase(words.begin() + static_cast<std::ptrdiff_t>(k) + 1);
  }
}

}  // namespace

HeadingWords::HeadingWords(const std::string& heading) {
  if (heading.size() > longest_heading) return;
  static const std::regex minus =
      any_case(R"(^\s*-\s*[^-\s]|[\s(\[:]-(im|re|[zxyb](?![a-z])|z[ir]|ph|theta|ang|arg|mu|θ|φ|μ))"
               R"(|(^|[^a-z])(minus|neg|negative)(?![a-z]))");
  static const std::regex factor =
      any_case(R"((x|×|\*|/)\s*10+(?![\d.])|\d\.?e[-+]?\d+|10\s*(\^|\*\*|⁻|³|⁶|⁹)|(^|\W)1\s*/)");
  static const std::regex reference = any_case(R"([\d.]+\s*(ohms?|)"
                                               "\u03a9|\u2126)");
  std::string text = plain_heading(heading);
  is_negated = std::regex_search(text, minus);
  take_entry(text, *this);
  if (parameter == 's') text = std::regex_replace(text, reference, " ");
  if (std::smatch match; std::regex_search(text, match, factor)) scale = trimmed(match.str());
  has_bars = std::ranges::count(text, '|') >= 2;
  words = words_of(text);
  join_prefixes(words);
}

}  // namespace stray::fitting
