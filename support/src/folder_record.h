#pragma once

#include "stray/files.h"

namespace stray {

inline constexpr const char* folder_record_name = ".stray-record";

/// The files that one run wrote.
struct RecordedSet {
  std::string command, name;
  std::vector<std::string> inputs;             ///< relative to the folder
  std::map<std::string, std::string> digests;  ///< by file name
};

/// The oldest set comes first. A run that was killed leaves both its earlier set and its new one.
using FolderRecord = std::vector<RecordedSet>;

/// Empty where the folder has none. What cannot be understood is skipped, which leaves those files
/// protected.
FolderRecord read_folder_record(const std::filesystem::path& folder);

std::string folder_record_text(const FolderRecord& record);

}  // namespace stray
