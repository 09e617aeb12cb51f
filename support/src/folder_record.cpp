#include "folder_record.h"

#include <iomanip>
#include <sstream>

#include "stray/text.h"

namespace stray {

FolderRecord read_folder_record(const std::filesystem::path& folder) {
  constexpr size_t most_bytes = 100'000'000;
  const std::filesystem::path file = folder / folder_record_name;
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) return {};
  std::istringstream text(read_bytes(file, most_bytes));
  FolderRecord record;
  for (std::string word, first, second; text >> word;) {
    if (word == "set" && text >> std::quoted(first) >> std::quoted(second)) {
      record.push_back({first, second});
    } else if (word == "input" && !record.empty() && text >> std::quoted(first)) {
      record.back().inputs.push_back(first);
    } else if (word == "file" && !record.empty() && text >> first >> std::quoted(second)) {
      record.back().digests[second] = first;
    } else {
      std::getline(text, word);
    }
  }
  return record;
}

std::string folder_record_text(const FolderRecord& record) {
  std::ostringstream text;
  text << "# stray wrote these files, and replaces them only while they are unchanged.\n";
  for (const RecordedSet& set : record) {
    text << "set " << std::quoted(set.command) << ' ' << std::quoted(set.name) << '\n';
    for (const std::string& input : set.inputs) text << "  input " << std::quoted(input) << '\n';
    for (const auto& [name, sum] : set.digests)
      text << "  file " << sum << ' ' << std::quoted(name) << '\n';
  }
  return std::move(text).str();
}

}  // namespace stray
