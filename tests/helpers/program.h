#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace stray::testing {

struct Outcome {
  int status;  ///< 128 + N after signal N
  std::string out, err;
};

/// A temporary folder in which a test uses the built program as a user would.
class Desk {
 public:
  Desk();
  ~Desk();
  Desk(const Desk&) = delete;
  Desk& operator=(const Desk&) = delete;

  std::filesystem::path operator/(const std::string& name) const { return folder_ / name; }
  void write(const std::string& name, const std::string& text) const;
  std::string read(const std::string& name) const;

  /// The files in a folder, by name, with what they hold. The record of results is left out.
  std::map<std::string, std::string> files(const std::string& folder) const;

  Outcome stray(const std::vector<std::string>& arguments) const;

  /// Runs a line of sh here, with the built program first on PATH.
  Outcome shell(const std::string& line) const;

 private:
  std::filesystem::path folder_;
};

inline bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace stray::testing
