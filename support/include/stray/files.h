#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace stray {

/// The contents of files, by name.
using Files = std::map<std::string, std::string>;

/// Writes all of the files or none, and leaves the folder's other files alone. Throws InputError
/// rather than replace one of `inputs` or, without `force`, a file that an earlier call did not
/// write or that was edited since.
void write_files(const std::filesystem::path& folder, const Files& files,
                 const std::vector<std::filesystem::path>& inputs = {}, bool force = false);

/// Throws InputError if `write_files` could not make or use the folder. It creates nothing.
void check_output_folder(const std::filesystem::path& folder);

}  // namespace stray
