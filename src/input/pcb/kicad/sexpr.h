#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "problem/point.h"

namespace stray::pcb::kicad {

/// A list of KiCad's S-expressions: (name word... list...). A wrong value throws InputError with
/// its place.
struct List {
  std::string_view name;
  std::vector<std::string_view> words;  ///< without their quotes, but still escaped
  std::vector<List> lists;
  int line = 0;
  const std::string* file = nullptr;

  std::string place() const;
  [[noreturn]] void refuse(const std::string& why) const;

  const List* find(std::string_view key) const;
  const List& at(std::string_view key) const;

  /// Set as a bare word, as (key), or as (key yes).
  bool flag(std::string_view key) const;
  bool has_word(std::string_view word) const;

  std::string text(size_t index = 0) const;
  double number(size_t index = 0) const;
  double length(size_t index = 0) const;  ///< metres
  double size(size_t index = 0) const;    ///< a length that is not negative
  Pair point() const { return {length(0), length(1)}; }

  /// Of (key NUMBER).
  double number_or(std::string_view key, double fallback) const;
};

/// The result points into `text` and to `file`.
List parse_lists(std::string_view text, const std::string& file);

}  // namespace stray::pcb::kicad
