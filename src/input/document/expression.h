#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace stray {

/// The message has the cause and the cure. The caller adds the place.
struct ExpressionError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Gives a parameter's value, or throws.
using NameLookup = std::function<double(const std::string& name)>;

/// Arithmetic with + − * / ^, brackets, pi and common functions. A number with a length unit, such
/// as "35 um", is converted to multiples of `unit` metres; where that is 0, it is refused.
double evaluate(std::string_view expression, const NameLookup& lookup, double unit);

}  // namespace stray
