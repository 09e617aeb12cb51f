#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace stray {

/// The contents of files, by name.
using Files = std::map<std::string, std::string>;

/// Writes each file beside its place, and renames them only when all are on the disk. A failure
/// or a kill therefore leaves earlier files whole. Refuses to overwrite one of `inputs`.
void write_files(const std::filesystem::path& folder, const Files& files,
                 const std::vector<std::filesystem::path>& inputs = {});

/// Throws InputError if `write_files` could not make or use the folder. It makes nothing.
void check_output_folder(const std::filesystem::path& folder);

}  // namespace stray
