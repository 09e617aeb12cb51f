#pragma once

#include <cstdio>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "platform/descriptor.h"

namespace stray {

/// While this lives, it stands between Gmsh and `fopen`. Gmsh has no option to leave FILE.opt
/// unread, and stops at a write that fails, so this hides the first and keeps the second in memory.
/// That lets ordinary scripts run. What keeps the user's files safe is the sandbox.
class ScriptFiles {
 public:
  /// A trusted script writes to the disk.
  explicit ScriptFiles(bool trusted);
  ScriptFiles(const ScriptFiles&) = delete;
  ScriptFiles& operator=(const ScriptFiles&) = delete;
  ~ScriptFiles();

  /// As Gmsh named them, each once.
  std::vector<std::string> read() const { return read_; }
  std::vector<std::string> kept_in_memory() const;

  std::FILE* open(const char* name, const char* mode);

 private:
  bool is_sidecar(const std::string& name) const;

  bool trusted_;
  std::vector<std::string> read_;
  std::map<std::filesystem::path, Descriptor> written_;
};

}  // namespace stray
