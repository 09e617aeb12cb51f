#pragma once

#include <string>
#include <vector>

namespace stray::fitting {

/// A heading taken apart. Labels such as "Trace 1" and conditions such as "at 25 °C" are left out.
struct HeadingWords {
  explicit HeadingWords(const std::string& heading);

  struct Word {
    std::string text, lower;
    /// Words in one pair of brackets, or after a slash or "in", share a number above 0. That is
    /// where units stand.
    int group = 0;
  };

  /// Primes are the words ' and ''. A prefix that stands apart is joined to its unit.
  std::vector<Word> words;
  char parameter = 0;       ///< of a matrix entry such as S21 or Z(1,2)
  std::string row, column;  ///< its ports
  bool is_negated = false, has_bars = false;
  std::string scale;  ///< such as "x1000", which may mean a product or a unit
};

}  // namespace stray::fitting
