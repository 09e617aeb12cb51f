#include "folder_state.h"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>

#include "stray/detail/digest.h"
#include "stray/text.h"

namespace stray {
namespace {

namespace fs = std::filesystem;

/// A link is never stray's own, wherever it leads.
bool is_plain_file(const fs::path& file) {
  std::error_code ignored;
  return fs::is_regular_file(fs::symlink_status(file, ignored));
}

bool is_among(const fs::path& file, const std::vector<fs::path>& others) {
  std::error_code ignored;
  return std::ranges::any_of(
      others, [&](const fs::path& other) { return fs::equivalent(file, other, ignored); });
}

}  // namespace

FolderState::FolderState(fs::path folder, const Origin& origin)
    : folder_(std::move(folder)), origin_(origin), record_(read_folder_record(folder_)) {}

bool FolderState::is_own(const RecordedSet& set) const {
  if (set.command != origin_.command || set.name != origin_.name) return false;
  // An input that is gone was moved or renamed. Models of one board or CAD file are one design.
  std::error_code ignored;
  return !origin_.is_named_after_input || set.inputs.empty() ||
         !fs::exists(folder_ / set.inputs.front(), ignored) ||
         std::ranges::any_of(set.inputs, [&](const std::string& name) { return is_input(name); });
}

bool FolderState::has(const std::string& name) const {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(folder_ / name, ignored));
}

bool FolderState::is_input(const std::string& name) const {
  return is_among(folder_ / name, origin_.inputs);
}

bool FolderState::is_recorded(const std::string& name) const {
  return std::ranges::any_of(record_,
                             [&](const RecordedSet& set) { return set.digests.contains(name); });
}

const RecordedSet* FolderState::writer_of(const std::string& name) const {
  if (!is_recorded(name) || !is_plain_file(folder_ / name)) return nullptr;
  const std::string now = digest(read_bytes(folder_ / name, SIZE_MAX));
  const auto last = std::find_if(record_.rbegin(), record_.rend(), [&](const RecordedSet& set) {
    return set.digests.contains(name) && set.digests.at(name) == now;
  });
  return last == record_.rend() ? nullptr : &*last;
}

std::set<std::string> FolderState::stale(const std::set<std::string>& names) const {
  std::set<std::string> found;
  for (const RecordedSet& set : record_) {
    if (!is_own(set)) continue;
    for (const auto& [name, sum] : set.digests) {
      // A record may have come with someone else's project, and must not reach out of its folder.
      if (name.find('/') == std::string::npos && !names.contains(name) && !is_input(name) &&
          writer_of(name) == &set)
        found.insert(name);
    }
  }
  return found;
}

bool FolderState::is_signed(const std::string& name) const {
  constexpr size_t head_bytes = 1000;
  if (origin_.signature.text.empty() || !is_plain_file(folder_ / name)) return false;
  std::string head(head_bytes, '\0');
  std::ifstream(folder_ / name, std::ios::binary).read(head.data(), head_bytes);
  return head.find(origin_.signature.text) != std::string::npos;
}

std::set<std::string> FolderState::unrecorded(const std::set<std::string>& names) const {
  const fs::path signed_file = origin_.signature.file;
  if (is_recorded(signed_file) || !is_signed(signed_file)) return {};
  std::set<std::string> found;
  for (const auto& entry : fs::directory_iterator(folder_)) {
    const std::string name = entry.path().filename().string();
    if (is_plain_file(entry.path()) && !is_recorded(name) && !is_input(name) &&
        (names.contains(name) || origin_.shared.contains(name) ||
         (entry.path().stem() == signed_file.stem() && is_signed(name))))
      found.insert(name);
  }
  return found;
}

std::optional<std::string> FolderState::objection_to(const std::string& name) const {
  if (!has(name) || name == origin_.cache) return std::nullopt;
  const RecordedSet* writer = writer_of(name);
  if (writer == nullptr)
    return is_recorded(name) ? "was edited after stray wrote it" : "was not written by stray";
  if (is_own(*writer) || origin_.shared.contains(name)) return std::nullopt;
  std::error_code ignored;
  return fmt::format("is a result of `stray {} {}`", writer->command,
                     writer->inputs.empty()
                         ? writer->name
                         : fs::proximate(folder_ / writer->inputs.front(), ignored).string());
}

}  // namespace stray
