#pragma once

#include <optional>
#include <string>
#include <vector>

#include "circuit/extraction.h"
#include "stray/files.h"

namespace stray::report {

inline constexpr const char* library_file = "library.lib";

/// Everything that a library needs from a solved model, so that it need not be solved again.
struct EntryResult {
  struct Figure {
    std::string key;  ///< its column in library.csv
    std::string label, unit;
    double value;
  };

  std::string fingerprint;  ///< of all the inputs
  std::string subcircuit, symbol;
  std::vector<std::string> pins;
  std::vector<Figure> figures;
  std::string error_estimate;
  std::vector<std::string> warnings, failed_limits;
  std::string family;
  std::vector<std::pair<std::string, double>> parameters;
};

/// One model at one point of its sweep. The entries from one model form a family.
struct LibraryEntry {
  std::string name;  ///< of its subcircuit
  std::string family, file;
  std::vector<std::pair<std::string, double>> parameters;
  std::optional<EntryResult> result;
  std::string failure;  ///< why there is no result
};

/// `subcircuit` is the text of the model's own .lib file.
EntryResult entry_result(const LibraryEntry& entry, const Extraction& extraction,
                         std::string subcircuit, std::string fingerprint);

std::string record_text(const EntryResult& result);

/// Gives nothing if the text is not a complete record.
std::optional<EntryResult> parse_record(const std::string& text);

/// library.lib, library.csv, library.html, and a symbol for each entry that has a result.
Files library_files(const std::vector<LibraryEntry>& entries);

/// A table for each family, for the console.
std::string library_summary(const std::vector<LibraryEntry>& entries);

}  // namespace stray::report
