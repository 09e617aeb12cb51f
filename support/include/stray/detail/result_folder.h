#pragma once

#include <set>

#include "stray/files.h"

// Each folder of results has a record of which files stray wrote there, from what, and with which
// contents. A run replaces or removes only its own earlier files, and only if they are unchanged.
namespace stray {

/// Where a set of result files comes from.
struct Origin {
  std::string command, name;                  ///< together they identify the set
  std::vector<std::filesystem::path> inputs;  ///< the file that the user named comes first

  /// The user did not choose the name, so another input may have it by accident.
  bool is_named_after_input = false;

  /// Whether earlier files of the set stay when a run does not write them again.
  bool keeps_earlier_files = false;

  /// Fixed names, such as Zc.mat, which belong to the set that wrote them last.
  std::set<std::string> shared;

  /// A file for stray's own use, which is replaced even if it was changed.
  std::string cache;

  /// A file and a text near its start, by which the set is recognised where it has no record.
  struct {
    std::string file, text;
  } signature;
};

class ResultFolder {
 public:
  /// With `force`, any file but an input is replaced.
  ResultFolder(const std::filesystem::path& folder, Origin origin, bool force = false)
      : folder_(folder.empty() ? "." : folder), origin_(std::move(origin)), force_(force) {}

  /// Throws the InputError that `write` would throw for files of these names. It changes nothing.
  void check(const std::vector<std::string>& names) const;

  /// Whether the file is there, and stray did not write it as it is now.
  bool is_users(const std::string& name) const;

  /// Whether the set was written to its end, lacks no file, and has its cache unchanged.
  bool is_complete() const;

  /// Writes all of the files or none, and removes the set's earlier files that are not among them.
  /// Other processes wait meanwhile. Returns warnings.
  std::vector<std::string> write(const Files& files) const;

  /// Removes the set's unchanged files, and the folder if that leaves it empty.
  void remove() const;

 private:
  std::filesystem::path folder_;
  Origin origin_;
  bool force_;
};

}  // namespace stray
