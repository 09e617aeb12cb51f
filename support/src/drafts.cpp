#include "drafts.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>

namespace stray {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view draft_start = ".stray-", draft_end = ".part";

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

}  // namespace

// Where the file system has no locks, the files are still written.
FolderLock::FolderLock(const fs::path& folder)
    : descriptor_(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  while (flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) {
  }
}

FolderLock::~FolderLock() {
  // A child that another thread has forked would otherwise keep the lock.
  flock(descriptor_, LOCK_UN);
  close(descriptor_);
}

HeldSignals::HeldSignals() {
  struct sigaction note {};
  note.sa_handler = [](int number) { arrived = number; };
  note.sa_flags = SA_RESTART;
  for (size_t k = 0; k < numbers.size(); ++k) sigaction(numbers[k], &note, &before_[k]);
}

HeldSignals::~HeldSignals() {
  for (size_t k = 0; k < numbers.size(); ++k) sigaction(numbers[k], &before_[k], nullptr);
  if (const int number = arrived.exchange(0)) kill(getpid(), number);
}

Drafts::Drafts(fs::path folder) : folder_(std::move(folder)) {
  remove_all();
}

void Drafts::add(const std::string& name, std::string_view content) {
  if (const int error = write_to_disk(draft(names_.size()), content))
    throw std::runtime_error(
        fmt::format("{}: cannot write the file: {}. Earlier results are unchanged.",
                    (folder_ / name).string(), std::strerror(error)));
  names_.push_back(name);
}

void Drafts::put_in_place() const {
  for (size_t k = 0; k < names_.size(); ++k) fs::rename(draft(k), folder_ / names_[k]);
}

fs::path Drafts::draft(size_t number) const {
  return folder_ / fmt::format("{}{}-{}{}", draft_start, getpid(), number, draft_end);
}

void Drafts::remove_all() const {
  std::error_code ignored;
  for (fs::directory_iterator entry(folder_, ignored), end; entry != end;
       entry.increment(ignored)) {
    const std::string name = entry->path().filename().string();
    if (name.starts_with(draft_start) && name.ends_with(draft_end))
      fs::remove(entry->path(), ignored);
  }
}

}  // namespace stray
