#pragma once

#include <array>
#include <atomic>
#include <csignal>
#include <filesystem>
#include <mutex>
#include <string>
#include <vector>

namespace stray {

/// Keeps other writers out of a folder. The system releases it when a process is killed.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  int descriptor_;
};

/// Delays Ctrl-C and other termination signals, so that a set of files is never left half renamed.
/// A signal mask is not enough, since another thread would receive the signal instead.
class HeldSignals {
 public:
  HeldSignals();
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals();

 private:
  static constexpr std::array numbers{SIGINT, SIGTERM, SIGHUP};
  static inline std::atomic<int> arrived = 0;
  static inline std::mutex one_writer;

  std::lock_guard<std::mutex> lock_{one_writer};
  std::array<struct sigaction, numbers.size()> before_{};
};

/// Temporary files in a locked folder, which are renamed only when all are on the disk. Leftover
/// drafts are removed, including those of a run that was killed.
class Drafts {
 public:
  explicit Drafts(std::filesystem::path folder);
  Drafts(const Drafts&) = delete;
  Drafts& operator=(const Drafts&) = delete;
  ~Drafts() { remove_all(); }

  void add(const std::string& name, std::string_view content);

  /// Renames them in the order in which they were added.
  void put_in_place() const;

 private:
  std::filesystem::path draft(size_t number) const;
  void remove_all() const;

  HeldSignals held_;
  std::filesystem::path folder_;
  std::vector<std::string> names_;
};

}  // namespace stray
