// ngspice runs shell commands from control blocks, from comments that start with "*#", and from
// backquotes in several dot cards. It also loads programs for code models. So nothing of a maker's
// file is passed on as it stands: each card is checked against a list, and written anew.
#include <fmt/format.h>

#include <map>
#include <regex>

#include "input/studies/read_studies.h"
#include "problem/bounds.h"
#include "stray/error.h"

namespace stray {
namespace {

using Pin = SpiceModel::Pin;

/// One statement in lower case, without its comments and with its continuation lines joined.
struct Card {
  std::string text;
  size_t line;

  std::string word(size_t number) const {
    std::string bare = text;
    std::ranges::replace_if(
        bare, [](char c) { return c == '(' || c == ')' || c == ','; }, ' ');
    const std::vector<std::string_view> words = split_words(bare);
    return number < words.size() ? std::string(words[number]) : "";
  }
};

std::vector<Card> cards_of(const std::string& text) {
  std::vector<Card> cards;
  size_t number = 0;
  for (const std::string_view line : split_lines(text)) {
    ++number;
    std::string own = lower_case(on_one_line(line));
    own.erase(std::min({own.find(';'), own.find(" $ "), own.find(" //"), own.size()}));
    for (const auto& [written, plain] : {std::pair<std::string_view, const char*>{"\u00b5", "u"},
                                         {"\u03bc", "u"},
                                         {"if (", "if("}}) {
      for (size_t at = 0; (at = own.find(written, at)) != std::string::npos;)
        own.replace(at, written.size(), plain);
    }
    own = trimmed(own);
    if (own.empty() || own[0] == '*' || own[0] == '$') continue;
    if (own[0] == '+' && !cards.empty()) {
      cards.back().text += " " + own.substr(1);
    } else {
      cards.push_back({own, number});
    }
  }
  return cards;
}

/// LTspice gives an inductor, a capacitor or a source its own `rser`, `rpar` and `cpar`. ngspice
/// needs an element for each.
std::string with_own_parasitics(Card card) {
  const std::string name = card.word(0), from = card.word(1), to = card.word(2);
  if (card.text.find_first_of("lcbv") != 0 || to.empty() ||
      (from + to).find('=') != std::string::npos)
    return card.text + "\n";
  std::string more;
  for (const std::string key : {"rpar", "cpar", "rser"}) {
    const size_t start = card.text.find(" " + key + "=");
    if (start == std::string::npos) continue;
    const size_t first = start + key.size() + 2,
                 end = card.text[first] == '{'
                           ? card.text.find_first_not_of('}', card.text.find('}', first))
                           : card.text.find(' ', first);
    const std::string value = card.text.substr(first, end - first), inner = name + "_rser";
    card.text.erase(start, end - start);
    if (to_number(value) == 0.0) continue;
    more += fmt::format("{}_{} {} {} {}\n", key, name, from, key == "rser" ? inner : to, value);
    if (key == "rser") card.text.replace(card.text.find(from, name.size()), from.size(), inner);
  }
  return card.text + "\n" + more;
}

/// The cards of a file, by the subcircuit or the model that they define.
class SpiceLibrary {
 public:
  explicit SpiceLibrary(const std::filesystem::path& file) : file_(file.string()) {
    std::vector<Card>* open = nullptr;
    int depth = 0;
    for (Card& card : cards_of(read_text(file, most::spice_bytes))) {
      const std::string first = card.word(0);
      if (first.starts_with(".control")) refuse(card, "a control block can run commands");
      // As in ngspice, the first of two definitions with one name holds.
      if (depth == 0 && (first == ".subckt" || first == ".model") &&
          !definitions.contains(card.word(1)))
        open = &definitions[card.word(1)];
      if (depth == 0 && (first == ".param" || first == ".func")) open = &globals;
      depth += first == ".subckt" ? 1 : first.starts_with(".ends") && depth > 0 ? -1 : 0;
      if (first.starts_with(".ends")) card.text = ".ends";
      if (open != nullptr) open->push_back(std::move(card));
      if (depth == 0) open = nullptr;
    }
    if (open != nullptr)
      throw InputError(fmt::format("{}:{}: this subcircuit has no end. Add `.ends`.", file_,
                                   open->front().line));
  }

  /// The checked text of a definition, and then of all that it refers to.
  void add_with_uses(const std::string& name, std::vector<std::string>& texts) const {
    std::set<std::string> seen{name};
    for (std::vector<std::string> pending{name}; !pending.empty();) {
      const std::vector<Card>& cards = definitions.at(pending.back());
      pending.pop_back();
      texts.push_back(checked(cards));
      for (const Card& card : cards) {
        for (const std::string_view word : split_words(card.text)) {
          const std::string own(word);
          if (definitions.contains(own) && seen.insert(own).second) pending.push_back(own);
        }
      }
    }
  }

  std::string checked(const std::vector<Card>& cards) const {
    static const std::set<std::string> dot_cards{".subckt", ".ends", ".model", ".param", ".func"},
        model_types{"r",    "res",   "c",   "cap", "l",       "ind",    "d",
                    "npn",  "pnp",   "njf", "pjf", "nmf",     "pmf",    "nmos",
                    "pmos", "vdmos", "sw",  "csw", "vswitch", "iswitch"};
    constexpr std::string_view elements = "rclkdqjmzefghbviswtx",
                               signs = " _.,+-*/^=<>!&|?:%#@'(){}[]$";
    std::string text;
    for (const Card& card : cards) {
      const std::string first = card.word(0);
      if (!dot_cards.contains(first) && elements.find(card.text[0]) == std::string_view::npos)
        refuse(card, quote(first) + " is not a plain circuit element");
      if (first == ".model" && !model_types.contains(card.word(2)))
        refuse(card, "a model of the type " + quote(card.word(2)) + " is not a plain device");
      const auto is_plain = [&](char c) {
        return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') ||
               signs.find(c) != std::string_view::npos;
      };
      if (!std::ranges::all_of(card.text, is_plain))
        refuse(card,
               "it has a backquote, a double quote or another character that no circuit needs");
      text += with_own_parasitics(card);
    }
    return text;
  }

  std::map<std::string, std::vector<Card>> definitions;
  std::vector<Card> globals;  ///< the parameters and functions outside any subcircuit

 private:
  [[noreturn]] void refuse(const Card& card, const std::string& why) const {
    throw InputError(fmt::format(
        "{}:{}: {}, so stray does not pass this model to ngspice. Remove the line, or use the "
        "maker's plain, unencrypted SPICE model.",
        file_, card.line, why));
  }

  std::string file_;
};

std::optional<Pin> pin_named(const std::string& name) {
  static const std::vector<std::pair<std::regex, Pin>> names{
      {std::regex("(d|drain|c|collector|cathode)_?(in|ext)?"), Pin::drain},
      {std::regex("(g|gate)_?(in|ext)?"), Pin::gate},
      {std::regex("(s|source|e|emitter|a|anode)_?(in|ext)?"), Pin::source},
      {std::regex("k|ks|sk|ss|kelvin.*|source_?s(ense)?|sense"), Pin::kelvin},
      {std::regex("tc|tcase|tbottom|ttop|tamb"), Pin::temperature},
      {std::regex("tj"), Pin::open}};
  constexpr size_t longest = 40;
  for (const auto& [pattern, pin] : names) {
    if (name.size() < longest && std::regex_match(name, pattern)) return pin;
  }
  return std::nullopt;
}

std::vector<std::string> pin_names(const Card& head) {
  const std::string type = head.word(2);
  if (head.word(0) == ".model")
    return type == "d" ? std::vector<std::string>{"anode", "cathode"}
                       : std::vector<std::string>{"d", "g", "s"};
  std::vector<std::string> names;
  for (std::string name;
       names.size() < most::terminals && !(name = head.word(names.size() + 2)).empty();) {
    if (name.starts_with('=') && !names.empty()) names.pop_back();
    if (name.find_first_of(":=") != std::string::npos) break;
    names.push_back(name);
  }
  return names;
}

void settle_pins(const std::string& prefix, const std::vector<std::string>& names,
                 SpiceModel& model, Problem& problem) {
  const bool is_given = !model.pins.empty();
  for (size_t k = 0; !is_given && k < names.size(); ++k) {
    if (const auto pin = pin_named(names[k]))
      model.pins.push_back(names.size() == 2 && pin == Pin::kelvin ? Pin::drain : *pin);
  }
  if (model.pins.empty() && (names.size() == 2 || names.size() == 3)) {
    model.pins = names.size() == 2 ? std::vector{Pin::source, Pin::drain}
                                   : std::vector{Pin::drain, Pin::gate, Pin::source};
    const std::string text = fmt::format(
        "{}: its pins {} are taken as {}. Set the part's `pins`.", model.subcircuit,
        fmt::join(names, ", "), names.size() == 2 ? "anode and cathode" : "drain, gate and source");
    if (std::ranges::count(problem.assumptions, text) == 0) problem.assumptions.push_back(text);
  }
  const auto count = [&](Pin pin) { return std::ranges::count(model.pins, pin); };
  if (model.pins.size() != names.size() || count(Pin::drain) == 0 || count(Pin::source) == 0)
    throw InputError(fmt::format(
        "{}it is not clear what the pins {} of {} are. Give `pins` with one word for each, as in "
        "[drain, gate, source, open, temperature].",
        prefix, fmt::join(names, ", "), quote(model.subcircuit)));
}

}  // namespace

void read_spice_model(const std::string& prefix, SpiceModel& model, Problem& problem) {
  const SpiceLibrary library(model.file);
  const auto found = library.definitions.find(lower_case(model.subcircuit));
  if (found == library.definitions.end()) {
    std::vector<std::string> names;
    for (const auto& entry : library.definitions) names.push_back(entry.first);
    throw InputError(fmt::format("{}{} has no subcircuit or model {}.{}", prefix,
                                 model.file.string(), quote(model.subcircuit),
                                 names.empty() ? " Name a plain, unencrypted SPICE file."
                                               : nearest(model.subcircuit, names)));
  }
  const Card& head = found->second.front();
  if (head.word(0) == ".model") {
    if (head.word(2) != "vdmos" && head.word(2) != "d")
      throw InputError(prefix + quote(model.subcircuit) +
                       " is neither a subcircuit, a VDMOS nor a diode. Name one of those.");
    model.element = head.word(2) == "d" ? 'D' : 'M';
    model.has_leads = false;
  }
  model.subcircuit = found->first;
  model.definitions = {library.checked(library.globals)};
  library.add_with_uses(found->first, model.definitions);
  settle_pins(prefix, pin_names(head), model, problem);
}

}  // namespace stray
