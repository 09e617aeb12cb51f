#pragma once

#include <map>
#include <set>

#include "input/document/entry.h"

namespace stray {

/// A model's `parameters`, which may use each other in any order.
class Parameters {
 public:
  /// It becomes the lookup of `source`, which must not use it afterwards. The `given` values
  /// replace those of the document.
  Parameters(const Node& document, Source& source, std::map<std::string, double> given = {});
  Parameters(const Parameters&) = delete;
  Parameters& operator=(const Parameters&) = delete;

  double value_of(const std::string& written);

  std::vector<std::string> names;

 private:
  std::map<std::string, Entry> entries_;
  std::map<std::string, double> values_;
  std::set<std::string> pending_;
};

enum class Dimension { unknown, length, count };

/// By how the parameter was used so far. It is a count if one depends on it. It is a length if some
/// length is in proportion to it, with a factor that no other parameter but a count changes.
Dimension dimension_of(const std::string& name, const Entry& file,
                       const std::map<std::string, double>& values);

}  // namespace stray
