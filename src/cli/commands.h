#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

// Each command is an options struct, which main.cpp fills, and a function that runs it.
namespace stray::cli {

enum class ExitStatus { done = 0, failure = 1, bad_input = 2, limit_failed = 3 };

inline constexpr const char* out_of_memory_advice =
    "out of memory. Raise `accuracy` to a larger percentage, or lower `mesh.max_unknowns`.";

struct CommonOptions {
  std::filesystem::path output_folder;  ///< NAME-results, if it is empty
  bool quiet = false, force = false;

  std::filesystem::path folder_for(const std::string& name) const {
    return output_folder.empty() ? std::filesystem::path(name + "-results") : output_folder;
  }
};

struct ModelOptions : CommonOptions {
  std::vector<std::string> overrides;  ///< KEY=VALUE
  bool allow_geo_commands = false;
};

/// What to solve of a board that has no model file.
struct BoardOptions {
  std::vector<std::string> loop, nets;
  std::optional<std::string> height;
  bool bare = false;
};

struct ExtractOptions : ModelOptions, BoardOptions {
  std::filesystem::path model;
  bool fields = false, sensitivity = false;
};

struct ReviewOptions : ModelOptions {
  std::filesystem::path board;
  bool fields = false;
};

struct DiffOptions : ModelOptions {
  std::array<std::filesystem::path, 2> files;  ///< the old and the new
  std::vector<std::string> loop;
  bool bare = false;
  std::optional<std::string> max_increase;
};

struct InspectOptions : ModelOptions {
  std::filesystem::path input;
  bool json = false;
};

struct FitOptions : CommonOptions {
  std::filesystem::path input;
  std::optional<double> tolerance;
  std::optional<int> order;
  bool active = false;
  std::optional<std::string> part, dc, from, to;
};

struct ConvertOptions {
  std::filesystem::path input, output;
  std::optional<std::string> parameter;  ///< "s", "y" or "z"
  std::optional<double> reference;
  bool quiet = false, force = false;
};

struct LibraryOptions : ModelOptions, BoardOptions {
  std::vector<std::filesystem::path> models;
};

ExitStatus run_extract(const ExtractOptions& options);
ExitStatus run_review(const ReviewOptions& options);
ExitStatus run_diff(const DiffOptions& options);
ExitStatus run_inspect(const InspectOptions& options);
ExitStatus run_fit(const FitOptions& options);
ExitStatus run_convert(const ConvertOptions& options);
ExitStatus run_library(const LibraryOptions& options);

}  // namespace stray::cli
