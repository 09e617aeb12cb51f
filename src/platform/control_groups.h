#pragma once

#include <filesystem>
#include <vector>

namespace stray {

/// The limits that Linux's control groups, of version 1 or 2, put on this process. A limit on any
/// group above its own binds it too. A limit that is not set is infinite.
class ControlGroups {
 public:
  /// The groups of this process, which are looked up once.
  static const ControlGroups& own();

  /// `root` stands for "/".
  explicit ControlGroups(const std::filesystem::path& root);

  /// Bytes that can still be taken. The file cache counts as free, since the kernel drops it first.
  double memory_left() const;

  /// The share of the processor's time, in cores.
  double cores() const;

 private:
  std::vector<std::filesystem::path> folders_;
};

}  // namespace stray
