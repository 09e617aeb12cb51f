#include "stray/netlist/circuit.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "stray/detail/digest.h"
#include "stray/text.h"

namespace stray::netlist {
namespace {

bool is_legal(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
}

/// ngspice replaces these words wherever they stand: by ground, and by the temperature.
bool is_replaced(const std::string& name) {
  return lower_case(name) == "gnd" || lower_case(name) == "temper";
}

/// ngspice takes any word that starts like this, after a source's two nodes, for the source's kind.
bool starts_as_source(const std::string& node) {
  return lower_case(node).starts_with("vccs") || lower_case(node).starts_with("vcvs");
}

/// Ground, the last pin, and the words that a simulator takes for syntax where a node should be.
bool is_reserved(const std::string& node) {
  static const std::set<std::string> words{"ref", "null", "poly",    "value", "table",
                                           "tbl", "freq", "laplace", "ac"};
  return is_replaced(node) || starts_as_source(node) || words.contains(lower_case(node)) ||
         node.find_first_not_of('0') == std::string::npos;
}

}  // namespace

std::string legal_name(const std::string& text) {
  std::string name;
  bool in_character = false;  // One underscore stands for all the bytes of a UTF-8 character.
  for (const char c : text) {
    if (!in_character || (c & 0xc0) != 0x80) name += is_legal(c) ? c : '_';
    in_character = (c & 0x80) != 0;
  }
  return name.empty() ? "_" : name;
}

std::string distinct_name(const std::string& text) {
  // In UTF-8, the Latin letters end before the lead byte 0xCA.
  const bool is_latin = std::ranges::all_of(text, [](unsigned char byte) { return byte < 0xca; });
  return legal_name(text) + (is_latin ? "" : "_" + digest(text).substr(8));
}

std::string subcircuit_name(const std::string& text) {
  return legal_name(text) + (is_replaced(text) ? "_1" : "");
}

std::string spelled(double value) {
  std::string text = fmt::format("{:.10g}", value + 0.0);
  std::erase(text, '+');
  std::ranges::replace(text, '.', 'p');
  std::ranges::replace(text, '-', 'm');
  return text;
}

std::vector<Pin> pins_for(const std::vector<std::string>& labels) {
  std::vector<Pin> pins;
  std::set<std::string> taken;
  const auto claim = [&](const std::string& node) {
    return !is_reserved(node) && taken.insert(lower_case(node)).second;
  };
  // Labels that can stay go first, so that no changed label takes their name.
  for (const auto& label : labels) {
    pins.push_back({label == legal_name(label) && claim(label) ? label : "", label});
  }
  for (Pin& pin : pins) {
    if (!pin.node.empty()) continue;
    const std::string stem = (starts_as_source(pin.label) ? "n_" : "") + legal_name(pin.label);
    pin.node = stem;
    for (int k = 1; !claim(pin.node); ++k) pin.node = stem + "_" + std::to_string(k);
  }
  pins.push_back({"ref", "ref"});
  return pins;
}

}  // namespace stray::netlist
