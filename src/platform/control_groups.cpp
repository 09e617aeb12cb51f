#include "platform/control_groups.h"

#include <algorithm>
#include <map>
#include <sstream>

#include "platform/kernel_files.h"

namespace stray {
namespace {

namespace fs = std::filesystem;

bool lists(const std::string& items, const std::string& item) {
  return ("," + items + ",").find("," + item + ",") != std::string::npos;
}

/// The process's group for each controller. That of version 2 has an empty name.
std::map<std::string, fs::path> own_groups(const fs::path& root) {
  std::map<std::string, fs::path> groups;
  std::ifstream stream(root / "proc/self/cgroup");
  for (std::string id, controllers, group; std::getline(stream, id, ':') &&
                                           std::getline(stream, controllers, ':') &&
                                           std::getline(stream, group);) {
    for (const char* controller : {"", "memory", "cpu"}) {
      if (lists(controllers, controller)) groups[controller] = group;
    }
  }
  return groups;
}

/// mountinfo writes blanks and backslashes as a backslash and three octal digits.
fs::path unescaped(std::string field) {
  for (size_t at = 0; (at = field.find('\\', at)) != std::string::npos; ++at)
    field.replace(at, 4, 1, static_cast<char>(std::stoi(field.substr(at + 1, 3), nullptr, 8)));
  return field;
}

struct Mount {
  fs::path top_group, folder;
  std::string type, options;

  bool serves(const std::string& controller) const {
    return controller.empty() ? type == "cgroup2" : type == "cgroup" && lists(options, controller);
  }
};

std::vector<Mount> mounts(const fs::path& root) {
  std::vector<Mount> found;
  std::ifstream stream(root / "proc/self/mountinfo");
  for (std::string line; std::getline(stream, line);) {
    std::istringstream fields(line);
    std::string skipped, top_group, folder, type, options;
    fields >> skipped >> skipped >> skipped >> top_group >> folder;
    while (fields >> skipped && skipped != "-") {
    }
    if (fields >> type >> skipped >> options && type.starts_with("cgroup")) {
      found.push_back(
          {unescaped(top_group), root / unescaped(folder).relative_path(), type, options});
    }
  }
  return found;
}

double memory_left_in(const fs::path& group) {
  const auto limit = [&](const char* file) { return read_number(group / file, "", unlimited); };
  const auto used = [&](const char* key) { return read_number(group / "memory.stat", key, 0); };
  // Past memory.high the kernel does not kill, but it slows the process to a crawl.
  const double version_2 =
      std::min(limit("memory.max"), limit("memory.high")) - used("anon") - used("shmem");
  // This one also counts the groups above those that a container sees.
  const double inherited =
      read_number(group / "memory.stat", "hierarchical_memory_limit", unlimited);
  const double version_1 =
      std::min(limit("memory.limit_in_bytes"), inherited) - used("total_rss") - used("total_shmem");
  return std::min(version_1, version_2);
}

double cores_of(const fs::path& group) {
  double quota = 0, period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    quota = read_number(group / "cpu.cfs_quota_us", "", 0);
    period = read_number(group / "cpu.cfs_period_us", "", 0);
  }
  return quota > 0 && period > 0 ? quota / period : unlimited;
}

}  // namespace

ControlGroups::ControlGroups(const fs::path& root) {
  const std::map<std::string, fs::path> groups = own_groups(root);
  for (const Mount& mount : mounts(root)) {
    for (const auto& [controller, group] : groups) {
      const fs::path below = group.lexically_relative(mount.top_group);
      if (!mount.serves(controller) || below.empty() || *below.begin() == "..") continue;
      folders_.push_back(mount.folder);
      for (const fs::path& name : below) {
        if (name != ".") folders_.push_back(folders_.back() / name);
      }
    }
  }
}

const ControlGroups& ControlGroups::own() {
  static const ControlGroups groups("/");
  return groups;
}

double ControlGroups::memory_left() const {
  double least = unlimited;
  for (const fs::path& group : folders_) least = std::min(least, memory_left_in(group));
  return least;
}

double ControlGroups::cores() const {
  double least = unlimited;
  for (const fs::path& group : folders_) least = std::min(least, cores_of(group));
  return least;
}

}  // namespace stray
