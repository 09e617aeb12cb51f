#include "geometry/mesher/script/script_files.h"

#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <system_error>

namespace stray {
namespace {

ScriptFiles* in_charge = nullptr;

std::FILE* plain_open(const char* name, const char* mode) {
  using Open = std::FILE* (*)(const char*, const char*);
  static const auto library_open = reinterpret_cast<Open>(dlsym(RTLD_NEXT, "fopen64"));
  return library_open(name, mode);
}

/// The sandbox lets no file be opened for writing, so this goes through a copy of the descriptor.
std::FILE* open_to_write(const Descriptor& file, const char* mode) {
  if (mode[0] == 'w' && ftruncate(file.number(), 0) != 0) return nullptr;
  lseek(file.number(), 0, mode[0] == 'a' ? SEEK_END : SEEK_SET);
  return fdopen(dup(file.number()), mode[0] == 'a' ? "w" : mode);
}

std::FILE* open_for_caller(const char* name, const char* mode) noexcept {
  try {
    return in_charge == nullptr ? plain_open(name, mode) : in_charge->open(name, mode);
  } catch (const std::exception&) {
    return nullptr;
  }
}

}  // namespace

ScriptFiles::ScriptFiles(bool trusted) : trusted_(trusted) {
  in_charge = this;
}

ScriptFiles::~ScriptFiles() {
  in_charge = nullptr;
}

std::vector<std::string> ScriptFiles::kept_in_memory() const {
  std::vector<std::string> names;
  for (const auto& file : written_) names.push_back(file.first.string());
  return names;
}

bool ScriptFiles::is_sidecar(const std::string& name) const {
  constexpr std::string_view ending = ".opt";
  return name.ends_with(ending) &&
         std::ranges::count(read_, name.substr(0, name.size() - ending.size())) > 0;
}

std::FILE* ScriptFiles::open(const char* name, const char* mode) {
  const std::filesystem::path place = std::filesystem::path(name).lexically_normal();
  if (mode[0] != 'r' || std::strchr(mode, '+') != nullptr) {
    if (trusted_) return plain_open(name, mode);
    if (!written_.contains(place)) written_.emplace(place, memory_file());
    return open_to_write(written_.at(place), mode);
  }
  if (is_sidecar(name)) return plain_open("/dev/null", mode);
  std::FILE* file =
      plain_open(written_.contains(place) ? written_.at(place).path().c_str() : name, mode);
  if (file != nullptr && std::ranges::count(read_, name) == 0) read_.emplace_back(name);
  return file;
}

}  // namespace stray

// These take the place of the C library's in the whole program. C++ streams use the second.
extern "C" std::FILE* fopen(const char* name, const char* mode) {
  return stray::open_for_caller(name, mode);
}

extern "C" std::FILE* fopen64(const char* name, const char* mode) {
  return stray::open_for_caller(name, mode);
}
