#pragma once

#include <optional>

#include "folder_record.h"
#include "stray/detail/result_folder.h"

namespace stray {

/// A folder's files and its record, as one run sees them.
class FolderState {
 public:
  FolderState(std::filesystem::path folder, const Origin& origin);

  const FolderRecord& record() const { return record_; }

  /// Whether an earlier run for the same results wrote the set.
  bool is_own(const RecordedSet& set) const;

  /// A broken link counts as a file.
  bool has(const std::string& name) const;
  bool is_input(const std::string& name) const;

  /// The last set that recorded the file as it is now, if any did.
  const RecordedSet* writer_of(const std::string& name) const;

  /// The run's own earlier files that are unchanged, and are not among `names`.
  std::set<std::string> stale(const std::set<std::string>& names) const;

  /// Earlier results of this origin whose record is lost, so that they may have been edited.
  std::set<std::string> unrecorded(const std::set<std::string>& names) const;

  /// Why the run must not replace the file, as the end of a sentence that starts "This file".
  std::optional<std::string> objection_to(const std::string& name) const;

 private:
  bool is_recorded(const std::string& name) const;
  bool is_signed(const std::string& name) const;

  std::filesystem::path folder_;
  const Origin& origin_;
  FolderRecord record_;
};

}  // namespace stray
