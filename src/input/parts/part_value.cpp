#include "input/parts/part_value.h"

#include <cmath>
#include <regex>

#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

using pcb::PartKind;

/// With ASCII for the signs, and spaces between the words.
std::string plain_value(const std::string& text) {
  constexpr size_t longest = 200;
  static const std::pair<std::regex, const char*> spellings[]{
      {std::regex("\u00b5|\u03bc"), "u"},
      {std::regex("\u03a9|\u2126|[Oo][Hh][Mm][Ss]?"), "R"},
      {std::regex("\u00d7"), "x"},
      {std::regex("_"), " "},
      {std::regex(R"(((?:^|[^\w.])\d{1,2}),(\d{1,3}(?![\d.]| ?[Vv%Ww])))"), "$1.$2"}};
  std::string plain = text.substr(0, longest);
  for (const auto& [sign, ascii] : spellings) plain = std::regex_replace(plain, sign, ascii);
  return " " + plain + " ";
}

/// The match has a count, a number, a prefix, the digits after that, and a count again.
std::optional<double> number_of(const std::smatch& match, PartKind kind) {
  std::string digits = match[2], prefix = match[3];
  if (match[4].length() > 0) digits = (digits.empty() ? "0" : digits) + "." + match[4].str();
  if (lower_case(prefix) == "r" || lower_case(prefix) == "e") prefix.clear();
  // "MF" is an old way to write µF, and may also be mF.
  if (prefix == "M" && kind != PartKind::resistor) return std::nullopt;
  const auto number = to_number(digits), factor = prefix_factor(prefix);
  if (!number || !factor) return std::nullopt;
  const double count = to_number(match[1].str()).value_or(to_number(match[5].str()).value_or(1));
  return *number * *factor * (kind == PartKind::capacitor ? count : 1 / count);
}

/// Two digits and a power of ten, in picofarads, as in "104" or GRM31CR71H106KA12.
std::optional<double> capacitor_code(const std::string& text) {
  static const std::regex alone(R"(^ +([1-9]\d)([2-7])[JKM]?[ /,])"),
      in_order_code(R"(^ +(?:[A-Z]|\d{4})[\w-]{3,}?([1-9]\d)([1-7])[JKMZ][\w-]* )");
  std::smatch match;
  if (!std::regex_search(text, match, alone) && !std::regex_search(text, match, in_order_code))
    return std::nullopt;
  return std::stod(match[1]) * std::pow(10.0, std::stoi(match[2]) - 12);
}

}  // namespace

std::optional<double> value_of(const std::string& text, PartKind kind) {
  static const std::string before = R"([^\w.](?:([1-9]\d?) ?[xX*] ?)?)",
                           number = R"((\d+\.?\d*(?:[eE]-\d+)?|\.\d+))",
                           decimals = R"((\d{1,3}(?![\d.]*[Vv%]))?)",
                           after = R"((?: ?[xX*] ?([1-9]\d?)(?=[^\w.]))?(?=[^A-Za-z.]))";
  static const std::regex of_capacitor(before + number + " ?([pnumPNUM]|(?=F))" + decimals +
                                       " ?[fF]?" + after),
      of_inductor(before + number + " ?([pnumPNU]|(?=H))" + decimals + " ?[hH]?" + after),
      of_resistor(before + R"((\d+\.?\d*|\.\d+|(?=R\d{3})) ?([umkKMRrE]|[Mm]eg))" +
                  R"((\d{1,4}(?![\d.]*[VvWw%]))? ?R?)" + after),
      plain_ohms(R"(^ +()(\d+\.?\d*|\.\d+)()()()(?=[ /,;])(?! ?[VvWw%]|/\d+ ?[Ww]))");
  const std::string plain = plain_value(text);
  std::smatch match;
  if (std::regex_search(plain, match,
                        kind == PartKind::capacitor  ? of_capacitor
                        : kind == PartKind::inductor ? of_inductor
                                                     : of_resistor))
    return number_of(match, kind);
  if (kind == PartKind::capacitor) return capacitor_code(plain);
  if (kind == PartKind::resistor && std::regex_search(plain, match, plain_ohms))
    return number_of(match, kind);
  return std::nullopt;
}

bool GuessedValue::is_value_of(const CircuitPart& part) const {
  const PartImpedance& z = part.impedance;
  return !part.is_ideal && !part.file &&
         (value > 0 ? z.elastance == 1 / value : z.resistance <= 0 && z.inductance <= 0);
}

// A ceramic capacitor of this size is a short wherever a loop rings.
GuessedValue guessed_value(PartKind kind) {
  if (kind == PartKind::capacitor) return {"capacitance: 1 uF", "1 µF", 1e-6};
  return {kind == PartKind::inductor ? "inductance: 0" : "resistance: 0", "a short", 0};
}

bool is_placeholder(const pcb::Part& part) {
  static const std::regex word(R"(~?|tbd|\?+|val\*+|(c|cp|r|l|cap|res|shunt|capacitor|resistor))"
                               R"(([ _](small|us|polarized|shunt)){0,3})");
  const std::string value = lower_case(trimmed(part.value)).substr(0, 200);
  return std::regex_match(value, word) ||
         (value.size() >= 4 && lower_case(part.footprint).find(value) != std::string::npos);
}

}  // namespace stray
