#include "input/document/expression.h"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <map>
#include <numbers>

#include "problem/bounds.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

/// A recursive-descent parser that evaluates as it goes.
class Parser {
 public:
  Parser(std::string_view text, const NameLookup& lookup, double unit)
      : whole_(text), rest_(text), lookup_(lookup), unit_(unit) {}

  double all() {
    const double value = sum();
    if (take(",")) refuse("has a decimal comma. Write a decimal point");
    if (!rest_.empty())
      refuse("cannot be read at " + quote(rest_) +
             ". Write a number, or an expression such as 2*gap + 1");
    if (!std::isfinite(value)) refuse("has no finite value. Look for a division by zero");
    return value;
  }

 private:
  [[noreturn]] void refuse(const std::string& why) const {
    throw ExpressionError(quote(whole_) + " " + why + ".");
  }

  bool take(std::string_view token) {
    rest_ = trimmed(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  bool take_minus() { return take("-") || take("\u2212"); }

  std::string take_name() {
    rest_ = trimmed(rest_);
    size_t length = 0;
    const auto is_letter = [](unsigned char c) {
      return std::isalnum(c) != 0 || c == '_' || c >= 0x80;
    };
    while (length < rest_.size() && is_letter(rest_[length])) ++length;
    const std::string name(rest_.substr(0, length));
    rest_.remove_prefix(length);
    return name;
  }

  double sum() {
    for (double value = product();;) {
      if (take("+")) {
        value += product();
      } else if (take_minus()) {
        value -= product();
      } else {
        return value;
      }
    }
  }

  double product() {
    for (double value = signed_power();;) {
      if (take("*")) {
        value *= signed_power();
      } else if (take("/")) {
        value /= signed_power();
      } else {
        return value;
      }
    }
  }

  double signed_power() {
    if (++depth_ > most::expression_depth)
      refuse(fmt::format(
          "is nested deeper than the limit of {}. Split it, with names under `parameters`",
          most::expression_depth));
    double value = take_minus() ? -signed_power() : take("+") ? signed_power() : atom();
    if (take("^") || take("**")) value = std::pow(value, signed_power());
    --depth_;
    return value;
  }

  double closed(double value) {
    if (!take(")"))
      refuse(
          "lacks a closing bracket. Add it; inside [ ] or { }, put an expression with a comma in "
          "quotes");
    return value;
  }

  double atom() {
    if (take("(")) return closed(sum());
    if (!rest_.empty() &&
        (std::isdigit(static_cast<unsigned char>(rest_[0])) != 0 || rest_[0] == '.'))
      return number();
    const std::string name = take_name();
    if (name.empty()) refuse("lacks a number. Write a number, or an expression such as 2*gap + 1");
    if (take("(")) return call(lower_case(name));
    return name == "pi" ? std::numbers::pi : lookup_(name);
  }

  double number() {
    double value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc()) refuse("is not a number, or is out of range. Correct it");
    rest_.remove_prefix(end - rest_.data());
    const std::string suffix = take_name();
    if (suffix.empty()) return value;
    const auto metres = length_unit(suffix);
    if (unit_ == 0) refuse("takes no unit here. Write a plain number");
    if (!metres)
      refuse("has the unknown unit " + quote(suffix) +
             ". Use m, cm, mm, um, nm, mil or in; to multiply, write *");
    return value * (*metres / unit_);
  }

  double call(const std::string& name) {
    using Function = double (*)(double);
    static const std::map<std::string, Function> functions{
        {"sqrt", std::sqrt}, {"sin", std::sin}, {"cos", std::cos}, {"tan", std::tan},
        {"atan", std::atan}, {"exp", std::exp}, {"log", std::log}, {"abs", std::fabs}};
    double value = sum();
    if (name == "min" || name == "max") {
      while (take(",")) value = name == "min" ? std::min(value, sum()) : std::max(value, sum());
      return closed(value);
    }
    if (!functions.contains(name))
      refuse("calls an unknown function. Use sqrt, sin, cos, tan, atan, exp, log, abs, min or max");
    return functions.at(name)(closed(value));
  }

  std::string_view whole_, rest_;
  const NameLookup& lookup_;
  double unit_;
  size_t depth_ = 0;
};

}  // namespace

double evaluate(std::string_view expression, const NameLookup& lookup, double unit) {
  return Parser(expression, lookup, unit).all();
}

}  // namespace stray
