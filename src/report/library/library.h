#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "circuit/extraction.h"
#include "report/fit/fit_files.h"
#include "stray/files.h"

namespace stray::report {

inline constexpr const char* library_file = "library.lib";
inline constexpr const char* lumped_library_file = "library_lumped.lib";
inline constexpr const char* symbols_file = "library.kicad_sym";

/// Everything that a library needs from a solved model, so that it need not be solved again.
struct EntryResult {
  struct Figure {
    std::string key;  ///< its column in library.csv
    std::string label, unit;
    double value;
  };

  std::string fingerprint;          ///< of all the inputs
  std::string subcircuits, lumped;  ///< for the two libraries
  std::string symbol, kicad_symbols;
  std::vector<std::string> pins;
  std::vector<Figure> figures;
  std::string error_estimate;
  std::vector<std::string> warnings, failed_limits;
  std::string family, file;  ///< the file without its folder
  std::vector<std::string> settings;
  LumpedSource values;  ///< empty for fitted data
};

/// One model at one point of its sweep. The entries from one model form a family.
struct LibraryEntry {
  std::string name;  ///< of its subcircuit
  std::string family, file;
  std::shared_ptr<const std::vector<SweepAxis>> axes = std::make_shared<std::vector<SweepAxis>>();
  std::vector<double> values;         ///< one on each axis
  std::vector<std::string> settings;  ///< the same as KEY=VALUE
  std::optional<EntryResult> result;
  std::string failure;  ///< why there is no result

  /// A number, or the word that it stands for.
  std::string value_text(size_t axis) const;
};

using Family = std::span<const LibraryEntry>;

/// `files` are the entry's own results.
EntryResult entry_result(const LibraryEntry& entry, const Extraction& extraction,
                         const Files& files);
EntryResult entry_result(const LibraryEntry& entry, const FitResult& fit, const Files& files);

/// The one subcircuit of a swept model. Its texts are empty if there is none.
struct FamilyResult {
  std::string subcircuit, symbol, kicad_symbol;
  std::string summary;  ///< how to call it, and how accurate it is
  std::vector<std::string> warnings;
};

FamilyResult family_result(Family family);

std::string record_text(const EntryResult& result);

/// Gives nothing if the text is not a complete record.
std::optional<EntryResult> parse_record(const std::string& text);

struct Library {
  /// The two libraries, their symbols, library.csv and library.html.
  Files files;
  std::string summary;  ///< for the console: a table for each family
  std::vector<std::string> warnings;
};

Library library_of(const std::vector<LibraryEntry>& entries);

}  // namespace stray::report
