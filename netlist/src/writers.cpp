#include "stray/netlist/writers.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iomanip>
#include <map>
#include <sstream>
#include <stdexcept>

#include "stray/error.h"
#include "stray/text.h"

namespace stray::netlist {
namespace {

/// One line of printable ASCII. Units and signs are spelt out; other characters become "?".
std::string ascii(const std::string& text) {
  static const std::map<std::string, std::string> spellings{
      {"\u03a9", "ohm"}, {"\u2126", "ohm"}, {"\u00b5", "u"}, {"\u03bc", "u"},
      {"−", "-"},        {"×", "x"},        {"°", "deg "},   {"…", "..."}};
  std::string line;
  for (size_t k = 0; k < text.size();) {
    const unsigned char first = text[k];
    size_t length = 1;
    while (first >= 0x80 && k + length < text.size() && (text[k + length] & 0xc0) == 0x80) ++length;
    if (first < 0x80) {
      line += first < ' ' || first == 0x7f ? ' ' : text[k];
    } else {
      const auto spelling = spellings.find(text.substr(k, length));
      line += spelling == spellings.end() ? "?" : spelling->second;
    }
    k += length;
  }
  return line;
}

/// A name that is spelt differently finds no file, so it stays as it is.
const std::string& file_name(const std::string& name) {
  if (std::ranges::any_of(name, [](unsigned char c) { return c < ' ' || c == '"'; }))
    throw InputError(quote(name) +
                     ": no netlist can name this file. Leave out quotes and line ends.");
  return name;
}

/// `head` and the `words`, on as many continuation lines as they need.
std::string wrapped(std::string head, const std::vector<std::string>& words) {
  size_t line_start = 0;
  for (const auto& word : words) {
    if (head.size() - line_start + word.size() >= 100) {
      line_start = head.size() + 1;
      head += "\n+";
    }
    head += " " + word;
  }
  return head + "\n";
}

/// The fewest digits that read back as `value`, with an exponent.
std::string number(double value) {
  char digits[32];
  return {digits,
          std::to_chars(digits, std::end(digits), value, std::chars_format::scientific).ptr};
}

std::string defaults_of(const Circuit& circuit) {
  std::vector<std::string> words;
  for (const auto& [name, value] : circuit.parameters)
    words.push_back(fmt::format("{}={}", name, value));
  return fmt::format("{}", fmt::join(words, " "));
}

size_t longest_pin(const Circuit& circuit) {
  size_t longest = 0;
  for (const Pin& pin : circuit.pins) longest = std::max(longest, pin.node.size());
  return longest;
}

}  // namespace

// The space keeps ngspice from running "*#" as a command, and a backslash at the end of a line
// would pull the next line into the comment.
std::string comment(const std::string& text) {
  std::string line = "* " + ascii(text);
  line.erase(line.find_last_not_of(" \\") + 1);
  return line + "\n";
}

std::string spice_subcircuit(const Circuit& circuit, const std::vector<std::string>& header) {
  std::string text;
  for (const auto& line : header) text += comment(line);
  for (const auto& line : circuit.notes) text += comment(line);
  std::vector<std::string> nodes;
  for (const Pin& pin : circuit.pins) {
    nodes.push_back(pin.node);
    text += comment(fmt::format("pin {}: {}{}", nodes.size(), pin.node,
                                pin.label == pin.node ? "" : " is \"" + pin.label + "\""));
  }
  if (!circuit.parameters.empty()) nodes.push_back("params: " + defaults_of(circuit));
  text += wrapped(".subckt " + circuit.name, nodes);
  for (const auto& [name, formula] : circuit.definitions)
    text += fmt::format(".param {}={{{}}}\n", name, formula);
  for (const Element& element : circuit.elements) {
    if (!std::isfinite(element.value)) {
      throw std::logic_error("the value of " + element.name + " is not finite");
    }
    if (!element.heading.empty()) text += comment(element.heading);
    text +=
        fmt::format("{} {} {}\n", element.name, fmt::join(element.links, " "),
                    element.formula.empty() ? number(element.value) : "{" + element.formula + "}");
  }
  return text + ".ends " + circuit.name + "\n";
}

std::string ltspice_symbol(const Circuit& circuit, const std::string& library) {
  // Pins lie on LTspice's grid of 16: odd ones left, even ones right, and ref below.
  const int terminals = static_cast<int>(circuit.pins.size()) - 1;
  const int side = 16 * static_cast<int>(longest_pin(circuit) + 1),
            bottom = 32 * ((terminals + 1) / 2 + 2);
  std::string text = fmt::format(
      "Version 4\nSymbolType BLOCK\nRECTANGLE Normal -{0} 0 {0} {1}\n"
      "WINDOW 0 0 -32 Bottom 2\nWINDOW 38 0 0 Bottom 2\n"
      "SYMATTR Prefix X\nSYMATTR SpiceModel {2}\nSYMATTR ModelFile {3}\n",
      side, bottom, circuit.name, file_name(library));
  if (!circuit.parameters.empty()) text += "SYMATTR SpiceLine " + defaults_of(circuit) + "\n";
  for (int k = 0; k <= terminals; ++k) {
    const bool left = k % 2 == 0;
    text += k == terminals ? fmt::format("PIN 0 {} BOTTOM 8\n", bottom)
                           : fmt::format("PIN {} {} {} 8\n", left ? -side : side, 32 * (k / 2 + 1),
                                         left ? "LEFT" : "RIGHT");
    text += fmt::format("PINATTR PinName {}\nPINATTR SpiceOrder {}\n", circuit.pins[k].node, k + 1);
  }
  return text;
}

std::string kicad_symbol(const Circuit& circuit, const std::string& library) {
  // In steps of KiCad's grid, with the pins as in LTspice's symbol.
  const auto place = [](int x, int y) { return fmt::format("{:.2f} {:.2f}", 2.54 * x, 2.54 * y); };
  const int terminals = static_cast<int>(circuit.pins.size()) - 1, rows = (terminals + 1) / 2;
  const int side = static_cast<int>(longest_pin(circuit) + 1) / 2 + 1, top = rows / 2 + 1,
            bottom = top - rows - 3;
  std::vector<std::string> numbers;
  std::string pins;
  for (int k = 0; k <= terminals; ++k) {
    const bool left = k % 2 == 0;
    numbers.push_back(fmt::format("{}={}", k + 1, circuit.pins[k].node));
    pins += fmt::format(
        "      (pin passive line (at {}) (length 2.54) (name \"{}\") (number \"{}\"))\n",
        k == terminals
            ? place(0, bottom - 1) + " 90"
            : place(left ? -side - 1 : side + 1, top - 1 - k / 2) + (left ? " 0" : " 180"),
        circuit.pins[k].node, k + 1);
  }
  std::string text = fmt::format("  (symbol \"{}\" (in_bom no) (on_board no)\n", circuit.name);
  const auto add = [&](const char* key, const std::string& value, int y = 0) {
    std::ostringstream escaped;
    escaped << std::quoted(value);
    text += fmt::format("    (property \"{}\" {} (at {} 0) (effects (font (size 1.27 1.27)){}))\n",
                        key, escaped.str(), place(0, y), y == 0 ? " hide" : "");
  };
  add("Reference", "X", top + 2);
  add("Value", circuit.name, top + 1);
  add("Sim.Device", "SUBCKT");
  add("Sim.Library", file_name(library));
  add("Sim.Name", circuit.name);
  add("Sim.Pins", fmt::format("{}", fmt::join(numbers, " ")));
  if (!circuit.parameters.empty()) add("Sim.Params", defaults_of(circuit), top + 3);
  return text + fmt::format(
                    "    (symbol \"{}_1_1\"\n      (rectangle (start {}) (end {})\n"
                    "        (stroke (width 0.254) (type default)) (fill (type background)))\n{}"
                    "    )\n  )\n",
                    circuit.name, place(-side, top), place(side, bottom), pins);
}

// This version is that of KiCad 7, which brought the simulation fields.
std::string kicad_library(const std::string& symbols) {
  return "(kicad_symbol_lib (version 20220914) (generator stray)\n" + symbols + ")\n";
}

std::string test_bench(const Circuit& circuit, const Bench& bench) {
  const int terminals = static_cast<int>(circuit.pins.size()) - 1;
  const auto node = [](int pin) { return pin == ref_pin ? "0" : fmt::format("n{}", pin + 1); };
  const auto pin_name = [&](int pin) {
    return circuit.pins.at(pin == ref_pin ? terminals : pin).node;
  };
  std::string text =
      comment(fmt::format("Test bench for {}: the impedance from {} to {}", circuit.name,
                          pin_name(bench.port.from), pin_name(bench.port.to)));
  text += comment("Run it with ngspice -b. The current is 1 A, so V(z) is the impedance in ohms.");
  text += ".include \"" + file_name(bench.library) + "\"\n";

  std::vector<std::string> words;
  for (int pin = 0; pin < terminals; ++pin) words.push_back(node(pin));
  words.insert(words.end(), {"0", circuit.name});
  text += wrapped("X1", words);
  for (int pin = 0; pin < terminals && bench.load > 0; ++pin) {
    if (pin == bench.port.from || pin == bench.port.to) continue;
    text += fmt::format("R{} {} 0 {}\n", pin + 1, node(pin), number(bench.load));
  }
  text += fmt::format("I1 {1} {0} DC 0 AC 1\nE1 z 0 {0} {1} 1\n", node(bench.port.from),
                      node(bench.port.to));

  const double to = bench.to > 0 ? bench.to : 1, from = bench.from > 0 ? bench.from : to / 1000;
  const char* steps = to >= 10 * from ? "dec 10" : to > from ? "lin 21" : "lin 1";
  return text +
         fmt::format(".ac {} {} {}\n.print ac v(z)\n.end\n", steps, number(from), number(to));
}

}  // namespace stray::netlist
