#pragma once

#include <optional>
#include <string>
#include <vector>

#include "circuit/extraction.h"

namespace stray::report {

inline constexpr const char* library_file = "library.lib";

/// All that a library needs of a solved model, so that it need not be solved again.
struct PartResult {
  struct Figure {
    std::string key;  ///< its column in library.csv
    std::string label, unit;
    double value;
  };

  std::string fingerprint;  ///< of all that went in
  std::string subcircuit, symbol;
  std::vector<std::string> pins;
  std::vector<Figure> figures;
  std::string error_estimate;
  std::vector<std::string> warnings, failed_limits;
  std::string family;
  std::vector<std::pair<std::string, double>> parameters;
};

/// One model at one point of its sweep.
struct Part {
  std::string name;  ///< of its subcircuit
  std::string family, file;
  std::vector<std::pair<std::string, double>> parameters;
  std::optional<PartResult> result;
  std::string failure;  ///< why there is no result
};

/// `subcircuit` is the text of the model's own .lib.
PartResult part_result(const Part& part, const Extraction& extraction, std::string subcircuit,
                       std::string fingerprint);

std::string record_text(const PartResult& result);

/// None, if the text is not a whole record.
std::optional<PartResult> parse_record(const std::string& text);

}  // namespace stray::report
