#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace stray {

/// UTF-8 with "\n" line ends, from UTF-8, UTF-16 or Windows-1252, with or without a byte-order
/// mark, and with any line ends. Throws InputError, naming `place`, for what is not text.
std::string decode_text(std::string_view bytes, const std::string& place);

/// The bytes of a file. Throws InputError if it cannot be read or holds more than `most_bytes`.
std::string read_bytes(const std::filesystem::path& file, size_t most_bytes);

/// `read_bytes`, then `decode_text`.
std::string read_text(const std::filesystem::path& file, size_t most_bytes);

std::string lower_case(std::string_view text);

/// The file's extension in lower case, such as ".step".
std::string ending_of(const std::filesystem::path& file);

std::string_view trimmed(std::string_view text);
std::vector<std::string_view> split_lines(std::string_view text);
std::vector<std::string_view> split_words(std::string_view text);

/// A finite number that takes up all of `text`, in any locale.
std::optional<double> to_number(std::string_view text);

/// With a space for each control character.
std::string on_one_line(std::string_view text);

/// In quotes, on one line and cut short, for a message.
std::string quote(std::string_view text);

/// The index of `name` in `names`: the exact one, or else the only one that differs in case alone.
std::optional<int> find_name(const std::vector<std::string>& names, const std::string& name);

std::vector<std::string> names_in(const auto& items) {
  std::vector<std::string> names;
  for (const auto& item : items) names.push_back(item.name);
  return names;
}

/// ` Did you mean "x"?` where one of `known` is close to `word`, or else a list of them all.
std::string suggestion(std::string_view word, const std::vector<std::string>& known);

/// ` The nearest are "x", "y" and "z".`, for a name that is not among many.
std::string nearest(std::string_view word, const std::vector<std::string>& known);

/// One cell of a CSV file, which no spreadsheet takes for a formula.
std::string csv_cell(std::string_view text);

}  // namespace stray
