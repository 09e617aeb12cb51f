#include "helpers/program.h"

#include <fmt/core.h>
#include <sys/wait.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace stray::testing {
namespace {

std::string shell_word(const std::string& text) {
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + "'";
}

}  // namespace

Desk::Desk() {
  std::string name = std::filesystem::temp_directory_path() / "stray-desk-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  folder_ = name;
}

Desk::~Desk() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

void Desk::write(const std::string& name, const std::string& text) const {
  std::filesystem::create_directories((folder_ / name).parent_path());
  std::ofstream(folder_ / name, std::ios::binary) << text;
}

std::string Desk::read(const std::string& name) const {
  std::ifstream file(folder_ / name, std::ios::binary);
  if (!file) throw std::runtime_error("no file " + name);
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::map<std::string, std::string> Desk::files(const std::string& folder) const {
  std::map<std::string, std::string> found;
  for (const auto& entry : std::filesystem::directory_iterator(folder_ / folder)) {
    if (entry.is_regular_file() && entry.path().filename() != ".stray-record")
      found[entry.path().filename()] = read(entry.path());
  }
  return found;
}

Outcome Desk::stray(const std::vector<std::string>& arguments) const {
  std::string line = "stray";
  for (const auto& argument : arguments) line += " " + shell_word(argument);
  return shell(line);
}

Outcome Desk::shell(const std::string& line) const {
  const auto script = fmt::format("cd {} && PATH={}:$PATH && ({}\n) </dev/null >.out 2>.err",
                                  shell_word(folder_), shell_word(STRAY_BINARY_DIR), line);
  const int status = std::system(script.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read(".out"),
          read(".err")};
}

}  // namespace stray::testing
