#include "stray/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <mutex>

#include "stray/error.h"

namespace stray {
namespace {

namespace fs = std::filesystem;

/// Holds back Ctrl-C and its like, so that a set of files is never left half renamed. A signal mask
/// would not do, since any other thread would take the signal instead.
class HeldSignals {
 public:
  HeldSignals() {
    struct sigaction note {};
    note.sa_handler = [](int number) { arrived = number; };
    note.sa_flags = SA_RESTART;
    for (size_t k = 0; k < numbers.size(); ++k) sigaction(numbers[k], &note, &before_[k]);
  }
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals() {
    for (size_t k = 0; k < numbers.size(); ++k) sigaction(numbers[k], &before_[k], nullptr);
    if (const int number = arrived.exchange(0)) kill(getpid(), number);
  }

 private:
  static constexpr std::array numbers{SIGINT, SIGTERM, SIGHUP};
  static inline std::atomic<int> arrived = 0;
  static inline std::mutex one_writer;

  std::lock_guard<std::mutex> lock_{one_writer};
  std::array<struct sigaction, numbers.size()> before_{};
};

/// Returns 0 or the error's number.
int write_to_disk(const fs::path& file, std::string_view content) {
  const int descriptor = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  int error = 0;
  while (!content.empty() && error == 0) {
    const ssize_t written = write(descriptor, content.data(), content.size());
    if (written >= 0) content.remove_prefix(written);
    if (written < 0 && errno != EINTR) error = errno;
  }
  if (error == 0 && fdatasync(descriptor) != 0 && errno != EINVAL) error = errno;
  if (close(descriptor) != 0 && error == 0) error = errno;
  return error;
}

void check_target(const fs::path& target, const std::vector<fs::path>& inputs) {
  std::error_code ignored;
  if (fs::is_directory(target, ignored)) {
    throw InputError(
        target.string() +
        ": a folder has the name of this result. Move it, or write elsewhere with -o.");
  }
  for (const fs::path& input : inputs) {
    if (fs::equivalent(target, input, ignored)) {
      throw InputError(
          target.string() +
          ": this result would overwrite an input. Write it under another name or folder.");
    }
  }
}

}  // namespace

void check_output_folder(const fs::path& folder) {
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

void write_files(const fs::path& folder, const Files& files, const std::vector<fs::path>& inputs) {
  check_output_folder(folder);
  for (const auto& file : files) check_target(folder / file.first, inputs);
  if (!folder.empty()) fs::create_directories(folder);
  const HeldSignals held;
  std::vector<fs::path> drafts;
  std::error_code ignored;
  for (const auto& [name, content] : files) {
    drafts.push_back(folder / fmt::format(".stray-{}-{}.part", getpid(), drafts.size()));
    fs::remove(drafts.back(), ignored);
    if (const int error = write_to_disk(drafts.back(), content)) {
      for (const fs::path& draft : drafts) fs::remove(draft, ignored);
      throw std::runtime_error(
          fmt::format("{}: cannot write the file: {}. Earlier results are unchanged.",
                      (folder / name).string(), std::strerror(error)));
    }
  }
  for (size_t k = 0; const auto& file : files) fs::rename(drafts[k++], folder / file.first);
}

}  // namespace stray
