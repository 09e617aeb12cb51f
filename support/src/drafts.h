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

/// Holds back Ctrl-C and its like, so that a set of files is never left half renamed. A signal mask
/// would not do, since any other thread would take the signal instead.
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

/// Files that are written beside their places in a locked folder, and renamed only when all are on
/// the disk. Drafts that are left over, here or by a run that was killed, are removed with this.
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
