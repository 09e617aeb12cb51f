#include "helpers/spice_subset.h"

#include <algorithm>
#include <cmath>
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
    for (size_t k = 2; k < head.size(); ++k) {
      const std::string pin = node(head[k]);
      if (pin == "0" || !pins_.insert(pin).second) report("pin " + pin + " is ground or repeated");
    }
  }

  void add(const Words& words) {
    // The numbers of nodes, and of other elements, that each kind names.
    static const std::map<char, std::pair<size_t, size_t>> shapes{
        {'r', {2, 0}}, {'l', {2, 0}}, {'c', {2, 0}}, {'v', {2, 0}}, {'k', {0, 2}},
        {'e', {4, 0}}, {'g', {4, 0}}, {'f', {2, 1}}, {'h', {2, 1}}};
    const std::string name = lower_case(words[0]);
    const char kind = name[0];
    const auto shape = shapes.find(kind);
    if (shape == shapes.end() || !is_name(name)) return report(name + " is not a common element");
    const auto [node_count, others] = shape->second;
    const auto value = to_number(words.back());
    if (words.size() != 2 + node_count + others || !value) {
      return report(name + " is not its links and one plain number");
    }
    if (!elements_.insert(name).second) report(name + " is defined twice");
    if (*value == 0 && (kind == 'r' || kind == 'l')) report(name + " is zero");
    if (kind == 'k' && std::abs(*value) > 1) report(name + " couples by more than 1");

    Words links;
    for (size_t k = 1; k + 1 < words.size(); ++k) {
      links.push_back(k <= node_count ? node(words[k]) : lower_case(words[k]));
      if (k > node_count) referred_.emplace(links.back(), kind == 'k' ? 'l' : 'v');
    }
    if (kind == 'k') {
      couplings_[links[0]][links[1]] = couplings_[links[1]][links[0]] = *value;
    } else if (kind != 'c' && kind != 'g' && kind != 'f') {
      direct_current_.join(links[0], links[1]);
      if (kind != 'r' && !shorts_.join(links[0], links[1])) {
        report(name + " closes a loop of inductors and voltage sources");
      }
    }
  }

  void finish() {
    for (const auto& [name, kind] : referred_) {
      if (name[0] != kind || !elements_.contains(name)) report(name + " cannot be referred to");
    }
    for (const auto& name : elements_) {
      if (name[0] == 'l' && !couplings_.contains(name)) {
        report(name + " is in no K statement, so LTspice adds 1 milliohm to it");
      }
    }
    if (!couplings_are_definite()) report("its inductance matrix is not positive definite");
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

  /// Gaussian elimination of the matrix of coupling factors.
  bool couplings_are_definite() const {
    auto rows = couplings_;
    for (auto& [name, row] : rows) row[name] = 1;
    while (!rows.empty()) {
      auto pivot_row = rows.extract(rows.begin());
      auto& row = pivot_row.mapped();
      const double pivot = row.extract(pivot_row.key()).mapped();
      if (!(pivot > 0)) return false;
      for (const auto& [first, a] : row) {
        rows[first].erase(pivot_row.key());
        for (const auto& [second, b] : row) rows[first][second] -= a * b / pivot;
      }
    }
    return true;
  }

  std::string name_;
  Words& violations_;
  std::set<std::string> pins_, elements_;
  std::set<std::pair<std::string, char>> referred_;
  std::map<std::string, std::string> spellings_;
  std::map<std::string, std::map<std::string, double>> couplings_;
  Islands direct_current_, shorts_;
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
