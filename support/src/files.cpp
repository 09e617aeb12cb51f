#include "stray/files.h"

#include <fmt/core.h>
#include <unistd.h>

#include "stray/detail/result_folder.h"
#include "stray/error.h"

namespace stray {

void check_output_folder(const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  fs::path existing = fs::absolute(folder.empty() ? "." : folder, ignored);
  while (!fs::exists(existing, ignored) && existing.has_relative_path())
    existing = existing.parent_path();
  if (fs::is_directory(existing, ignored) && access(existing.c_str(), W_OK | X_OK) == 0) return;
  throw InputError(fmt::format(
      "{}: cannot write results there, because {} is {}. Choose another folder with -o.",
      folder.string(), existing.string(),
      fs::is_directory(existing, ignored) ? "read-only" : "not a folder"));
}

void write_files(const std::filesystem::path& folder, const Files& files,
                 const std::vector<std::filesystem::path>& inputs, bool force) {
  ResultFolder(folder, {.command = "convert", .inputs = inputs, .keeps_earlier_files = true}, force)
      .write(files);
}

}  // namespace stray
