#include "stray/detail/result_folder.h"

#include <fmt/format.h>

#include <algorithm>

#include "drafts.h"
#include "folder_state.h"
#include "stray/detail/digest.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

namespace fs = std::filesystem;

void check_target(const fs::path& folder, const std::string& name, const FolderState& state) {
  std::error_code ignored;
  if (fs::is_directory(folder / name, ignored)) {
    throw InputError(
        (folder / name).string() +
        ": a folder has the name of this result. Move it, or write elsewhere with -o.");
  }
  if (state.is_input(name)) {
    throw InputError(
        (folder / name).string() +
        ": this result would overwrite an input. Write it under another name or folder.");
  }
}

/// Refuses where writing `names` would lose a file. `is_same` says that one already holds its new
/// contents.
void check_targets(const fs::path& folder, const std::set<std::string>& names,
                   const FolderState& state, bool force, const auto& is_same) {
  for (const std::string& name : names) check_target(folder, name, state);
  if (force) return;
  const std::set<std::string> set_aside = state.unrecorded(names);
  std::string first;
  std::vector<std::string> others;
  for (const std::string& name : names) {
    const auto objection = set_aside.contains(name) ? std::nullopt : state.objection_to(name);
    if (!objection || is_same(name)) continue;
    if (first.empty())
      first = (folder / name).string() + ": this file " + *objection;
    else
      others.push_back(name);
  }
  if (first.empty()) return;
  throw InputError(fmt::format(
      "{}, and the new results would replace it.{}\nWrite to another place, or move {} away. To "
      "replace {}, pass --force (`force` in Python and C++).",
      first,
      others.empty() ? "" : fmt::format(" They would also replace {}.", fmt::join(others, ", ")),
      others.empty() ? "the file" : "the files", others.empty() ? "it" : "them"));
}

/// Returns the warning.
std::string set_aside(const fs::path& folder, const std::set<std::string>& names) {
  fs::path home = folder / "earlier";
  for (int number = 2; fs::exists(fs::symlink_status(home)); ++number)
    home = folder / fmt::format("earlier-{}", number);
  fs::create_directory(home);
  for (const std::string& name : names) fs::rename(folder / name, home / name);
  return fmt::format(
      "{}: the earlier results have no record of whether they were edited, so they were "
      "moved to {}. Delete that folder if you do not need them.",
      folder.string(), home.string());
}

/// The record once the run's own sets and the files of these names have left it.
FolderRecord without(const FolderState& state, const std::set<std::string>& names,
                     bool keeps_own_files) {
  FolderRecord record;
  for (RecordedSet set : state.record()) {
    if (!keeps_own_files && state.is_own(set)) continue;
    std::erase_if(set.digests, [&](const auto& file) {
      return names.contains(file.first) || !state.has(file.first);
    });
    if (!set.digests.empty()) record.push_back(std::move(set));
  }
  return record;
}

std::string record_text_with(FolderRecord record, const RecordedSet& set) {
  record.push_back(set);
  return folder_record_text(record);
}

}  // namespace

void ResultFolder::check(const std::vector<std::string>& names) const {
  check_output_folder(folder_);
  const FolderLock lock(folder_);
  check_targets(folder_, {names.begin(), names.end()}, FolderState(folder_, origin_), force_,
                [](const std::string&) { return false; });
}

bool ResultFolder::is_users(const std::string& name) const {
  const FolderState state(folder_, origin_);
  return state.has(name) && state.writer_of(name) == nullptr;
}

bool ResultFolder::is_complete() const {
  const FolderState state(folder_, origin_);
  const RecordedSet* set = state.writer_of(origin_.cache);
  const auto is_own = [&](const RecordedSet& other) { return state.is_own(other); };
  return set != nullptr && is_own(*set) && std::ranges::count_if(state.record(), is_own) == 1 &&
         std::ranges::all_of(set->digests, [&](const auto& file) { return state.has(file.first); });
}

std::vector<std::string> ResultFolder::write(const Files& files) const {
  check_output_folder(folder_);
  fs::create_directories(folder_);
  RecordedSet written{origin_.command, origin_.name};
  for (const fs::path& input : origin_.inputs)
    written.inputs.push_back(fs::proximate(fs::absolute(input), folder_).string());
  std::set<std::string> names;
  for (const auto& [name, content] : files) {
    names.insert(name);
    written.digests[name] = digest(content);
  }

  const FolderLock lock(folder_);
  const FolderState state(folder_, origin_);
  check_targets(folder_, names, state, force_, [&](const std::string& name) {
    const std::string& content = files.at(name);
    const fs::path file = folder_ / name;
    return fs::is_regular_file(fs::symlink_status(file)) && fs::file_size(file) == content.size() &&
           read_bytes(file, SIZE_MAX) == content;
  });

  // The first record lists both the earlier files and the new ones. So a run that is killed at any
  // moment leaves only files that the next run recognises as its own.
  Drafts drafts(folder_);
  drafts.add(folder_record_name, record_text_with(state.record(), written));
  for (const auto& [name, content] : files) drafts.add(name, content);
  drafts.add(folder_record_name,
             record_text_with(without(state, names, origin_.keeps_earlier_files), written));

  std::vector<std::string> warnings;
  if (const auto earlier = state.unrecorded(names); !earlier.empty())
    warnings.push_back(set_aside(folder_, earlier));
  if (!origin_.keeps_earlier_files) {
    for (const std::string& name : state.stale(names)) fs::remove(folder_ / name);
  }
  drafts.put_in_place();
  return warnings;
}

void ResultFolder::remove() const {
  const FolderLock lock(folder_);
  const FolderState state(folder_, origin_);
  if (state.record().empty()) return;
  Drafts drafts(folder_);
  for (const std::string& name : state.stale({})) fs::remove(folder_ / name);
  if (const FolderRecord rest = without(state, {}, false); !rest.empty()) {
    drafts.add(folder_record_name, folder_record_text(rest));
    return drafts.put_in_place();
  }
  fs::remove(folder_ / folder_record_name);
  std::error_code is_not_empty;
  fs::remove(folder_, is_not_empty);
}

}  // namespace stray
