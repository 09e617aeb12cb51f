#pragma once

#include <doctest/doctest.h>

#include <string>

#include "input/model_json.h"
#include "input/read_model.h"
#include "stray/error.h"

namespace stray::testing {

/// Its lines are: units, bodies, the bar, terminals, a, b.
inline const std::string bar =
    "units: mm\n"
    "bodies:\n"
    "  bar: {material: copper, box: [0, -1, 0, 20, 1, 0.5]}\n"
    "terminals:\n"
    "  a: {at: [0, 0, 0.25]}\n"
    "  b: {at: [20, 0, 0.25]}\n";

inline std::string replaced(std::string text, const std::string& old, const std::string& fresh) {
  REQUIRE(text.find(old) != std::string::npos);
  for (size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += fresh.size())
    text.replace(at, old.size(), fresh);
  return text;
}

inline std::string repeated(const std::string& text, size_t times) {
  std::string whole;
  while (times-- > 0) whole += text;
  return whole;
}

/// The message, or "accepted".
inline std::string refusal(const std::string& text, const std::string& file = "m.yaml",
                           const std::vector<std::string>& overrides = {}) {
  try {
    parse_model(text, file, overrides);
    return "accepted";
  } catch (const InputError& error) {
    return error.what();
  }
}

inline std::string meaning(const std::string& text, const std::string& file = "m.yaml") {
  return model_json(parse_model(text, file));
}

inline void check_says(const std::string& message, const std::string& place,
                       const std::string& cause) {
  CAPTURE(message);
  CAPTURE(cause);
  CHECK(message.starts_with(place));
  CHECK(message.find(cause) != std::string::npos);
}

}  // namespace stray::testing
