#include "helpers/spice_subset.h"

#include <algorithm>
#include <map>
#include <set>

#include "stray/text.h"

namespace stray::testing {
namespace {

using Words = std::vector<std::string>;

bool is_name(const std::string& word) {
  return lower_case(word).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") ==
         std::string::npos;
}

class Islands {
 public:
  std::string root(const std::string& node) {
    std::string& parent = parents_.try_emplace(node, node).first->second;
    return parent == node ? node : parent = root(parent);
  }
  /// False if the two were joined already.
  bool join(const std::string& a, const std::string& b) {
    const std::string first = root(a), second = root(b);
    parents_[first] = second;
    return first != second;
  }

 private:
  std::map<std::string, std::string> parents_;
};

class Subcircuit {
 public:
  Subcircuit(const Words& head, Words& violations) : name_(head[1]), violations_(violations) {
    if (!is_name(name_)) report("its name is not legal");
    if (head.size() > 902) report("it has more than 900 pins");
    for (size_t k = 2; k < head.size() && head[k] != "params:"; ++k) {
      const std::string pin = node(head[k]);
      if (pin == "0" || !pins_.insert(pin).second) report("pin " + pin + " is ground or repeated");
    }
  }

  void add(const Words& words) {
    // ngspice scales F and H wrongly under `m=`.
    static const std::map<char, size_t> node_counts{
        {'r', 2}, {'c', 2}, {'g', 4}, {'l', 2}, {'k', 2}};
    const std::string name = lower_case(words[0]);
    const auto nodes = node_counts.find(name[0]);
    if (name == ".param") return;
    if (nodes == node_counts.end() || !is_name(name))
      return report(name + " is not R, L, K, C or G");
    const auto value = words.back().starts_with('{') ? 0.5 : to_number(words.back());
    if (words.size() != 2 + nodes->second || !value) {
      return report(name + " is not its nodes and one plain number");
    }
    if (!elements_.insert(name).second) report(name + " is defined twice");
    if (name[0] == 'k') {
      if (std::abs(*value) > 1 || words[1] == words[2]) report(name + " is no coupling");
      for (const int k : {1, 2}) {
        if (!elements_.contains(lower_case(words[k]))) report(name + " names no inductor");
        uncoupled_.erase(lower_case(words[k]));
      }
      return;
    }
    if (name[0] == 'l') uncoupled_.insert(name);
    Words links;
    for (size_t k = 1; k + 1 < words.size(); ++k) links.push_back(node(words[k]));
    if (name[0] != 'r' && name[0] != 'l') return;
    if (*value == 0) report(name + " is zero");
    direct_current_.join(links[0], links[1]);
  }

  void finish() {
    for (const auto& coil : uncoupled_) report("LTspice adds a resistance to " + coil);
    for (const auto& pin : pins_) direct_current_.join(pin, "0");
    for (const auto& [name, spelling] : spellings_) {
      if (direct_current_.join(name, "0")) report("node " + spelling + " has no DC path");
    }
  }

 private:
  void report(const std::string& text) { violations_.push_back(name_ + ": " + text); }

  std::string node(const std::string& word) {
    std::string name = lower_case(word);
    if (!is_name(word) || name == "gnd") report("node " + word + " is not legal");
    if (spellings_.try_emplace(name, word).first->second != word) {
      report("node " + word + " differs from another only in case");
    }
    return name;
  }

  std::string name_;
  Words& violations_;
  std::set<std::string> pins_, elements_, uncoupled_;
  std::map<std::string, std::string> spellings_;
  Islands direct_current_;
};

std::vector<Words> statements(const std::string& library) {
  std::vector<Words> found;
  for (std::string_view line : split_lines(library)) {
    if (trimmed(line).empty() || line.starts_with('*')) continue;
    if (line.starts_with('+') && !found.empty()) {
      line.remove_prefix(1);
    } else {
      found.emplace_back();
    }
    for (const auto word : split_words(line)) found.back().emplace_back(word);
  }
  return found;
}

}  // namespace

std::vector<std::string> spice_subset_violations(const std::string& library) {
  Words violations;
  if (std::ranges::any_of(library, [](char c) { return c != '\n' && (c < ' ' || c > '~'); })) {
    violations.push_back("the text is not plain ASCII");
  }
  std::set<std::string> names;
  std::optional<Subcircuit> open;
  for (const Words& words : statements(library)) {
    const std::string first = lower_case(words[0]);
    if (first == ".subckt" && !open && words.size() > 2) {
      if (!names.insert(lower_case(words[1])).second) violations.push_back(words[1] + " repeats");
      open.emplace(words, violations);
    } else if (!open) {
      violations.push_back(words[0] + " is outside a subcircuit");
    } else if (first == ".ends") {
      open->finish();
      open.reset();
    } else {
      open->add(words);
    }
  }
  if (open || names.empty()) violations.push_back("a .subckt or its .ends is missing");
  return violations;
}

}  // namespace stray::testing
