#include "stray/text.h"

#include <fmt/format.h>
#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <fstream>
#include <numeric>
#include <span>

#include "stray/error.h"

namespace stray {
namespace {

constexpr std::string_view blanks = " \t\n\v\f";

/// The Unicode encoding that ICU detects, or else Windows-1252. ICU's guesses among the legacy code
/// pages need prose, and would turn the µ of a table into another letter.
std::string encoding_of(std::string_view bytes) {
  // ICU gives any text this confidence of being UTF-16.
  constexpr int no_evidence = 10;
  // A whole file is slow to scan. The sample is its start, which shows UTF-16, and what follows its
  // first byte outside ASCII. The padding shows whether the last character is complete.
  constexpr size_t head_bytes = 32, sample_bytes = 4096;
  const size_t plain =
      std::ranges::find_if(bytes, [](char c) { return (c & 0x80) != 0; }) - bytes.begin();
  std::string sample(bytes.substr(0, head_bytes));
  sample += bytes.substr(std::max(plain, sample.size()), sample_bytes);
  sample.resize(sample_bytes, ' ');

  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), sample.data(), sample_bytes, &status);
  int32_t count = 0;
  const UCharsetMatch** matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  if (U_FAILURE(status)) throw std::runtime_error(std::string("ICU: ") + u_errorName(status));
  for (const UCharsetMatch* match : std::span(matches, count)) {
    std::string name = ucsdet_getName(match, &status);
    if (name.starts_with("UTF-") && ucsdet_getConfidence(match, &status) > no_evidence) return name;
  }
  return "windows-1252";
}

/// Empty if the bytes cannot be in that encoding. An invalid sequence becomes U+FFFD.
std::optional<std::string> to_utf8(std::string_view bytes, const std::string& encoding) {
  if (encoding.starts_with("UTF-16") && bytes.size() % 2 != 0) return std::nullopt;
  std::string text(bytes.size(), '\0');
  UErrorCode status = U_BUFFER_OVERFLOW_ERROR;
  // A call with too small a buffer returns the size that it needs.
  while (status == U_BUFFER_OVERFLOW_ERROR) {
    status = U_ZERO_ERROR;
    text.resize(ucnv_convert("UTF-8", encoding.c_str(), text.data(), text.size(), bytes.data(),
                             bytes.size(), &status));
  }
  return U_SUCCESS(status) ? std::optional(std::move(text)) : std::nullopt;
}

/// The Levenshtein distance between the starts of two names, ignoring case.
size_t edit_distance(std::string_view first, std::string_view second) {
  constexpr size_t most_letters = 100;
  const std::string a = lower_case(first.substr(0, most_letters)),
                    b = lower_case(second.substr(0, most_letters));
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t best = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter != b[j - 1])});
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row.back();
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& place) {
  const auto text = bytes.empty() ? std::string() : to_utf8(bytes, encoding_of(bytes));
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError(place + ": this is not a text file, or it is damaged. Save it as UTF-8 text.");
  }
  std::string_view rest = *text;
  while (rest.starts_with("\xef\xbb\xbf")) rest.remove_prefix(3);
  if (rest.ends_with('\x1a')) rest.remove_suffix(1);
  std::string plain;
  plain.reserve(rest.size());
  for (size_t i = 0; i < rest.size(); ++i) {
    if (rest[i] == '\r') {
      plain += '\n';
      i += rest.substr(i).starts_with("\r\r\n") ? 2 : rest.substr(i).starts_with("\r\n");
    } else if (rest.substr(i).starts_with("\u00a0")) {
      plain += ' ';
      ++i;
    } else {
      plain += rest[i];
    }
  }
  return plain;
}

std::string read_bytes(const std::filesystem::path& file, size_t most_bytes) {
  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored)) {
    throw InputError(file.string() + ": this is a folder. Name a file in it.");
  }
  std::ifstream stream(file, std::ios::binary);
  if (!stream) {
    throw InputError(fmt::format("{}: cannot open the file: {}. Check its name and its folder.",
                                 file.string(), std::strerror(errno)));
  }
  const auto refuse = [&] {
    throw InputError(
        fmt::format("{}: the file is larger than the limit of {} MB for its kind. "
                    "Check that it is the right file, or split it.",
                    file.string(), most_bytes / 1'000'000));
  };
  if (const auto size = std::filesystem::file_size(file, ignored); !ignored && size > most_bytes)
    refuse();
  std::string bytes, chunk(1 << 16, '\0');
  while (stream.read(chunk.data(), std::ssize(chunk)) || stream.gcount() > 0) {
    bytes.append(chunk, 0, stream.gcount());
    if (bytes.size() > most_bytes) refuse();
  }
  if (stream.bad()) throw InputError(file.string() + ": reading failed. Check the disk.");
  return bytes;
}

std::string read_text(const std::filesystem::path& file, size_t most_bytes) {
  return decode_text(read_bytes(file, most_bytes), file.string());
}

std::string ending_of(const std::filesystem::path& file) {
  return lower_case(file.extension().string());
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(lines.back().size() + 1, text.size()));
    if (lines.back().ends_with('\r')) lines.back().remove_suffix(1);
  }
  return lines;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (text = trimmed(text); !text.empty(); text = trimmed(text.substr(words.back().size()))) {
    words.push_back(text.substr(0, text.find_first_of(blanks)));
  }
  return words;
}

std::optional<double> to_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

std::string on_one_line(std::string_view text) {
  std::string line(text);
  for (char& c : line) c = (c & 0xe0) == 0 || c == 0x7f ? ' ' : c;
  return line;
}

std::string quote(std::string_view text) {
  size_t length = std::min<size_t>(text.size(), 60);
  while (length < text.size() && (text[length] & 0xc0) == 0x80) ++length;
  return '"' + on_one_line(text.substr(0, length)) + (length < text.size() ? "...\"" : "\"");
}

std::optional<int> find_name(const std::vector<std::string>& names, const std::string& name) {
  auto found = std::ranges::find(names, name);
  const auto lower = [](const std::string& text) { return lower_case(text); };
  if (found == names.end() && std::ranges::count(names, lower(name), lower) == 1)
    found = std::ranges::find(names, lower(name), lower);
  return found == names.end() ? std::nullopt : std::optional<int>(found - names.begin());
}

std::string suggestion(std::string_view word, const std::vector<std::string>& known) {
  if (known.empty()) return " None is defined.";
  const auto distance = [&](const std::string& other) { return edit_distance(word, other); };
  const auto nearest = std::ranges::min_element(known, {}, distance);
  if (distance(*nearest) <= std::min<size_t>(2, word.size() / 2))
    return " Did you mean " + quote(*nearest) + "?";
  const auto last = known.begin() + std::min<std::ptrdiff_t>(std::ssize(known), 50);
  return fmt::format(" Choose from: {}{}", fmt::join(known.begin(), last, ", "),
                     last == known.end() ? "." : ", ...");
}

std::string nearest(std::string_view word, const std::vector<std::string>& known) {
  std::vector<std::pair<size_t, std::string>> ranked;
  for (const std::string& name : known) {
    // A net's name may begin with the path of its sheet.
    const size_t distance =
        std::min(edit_distance(word, name), edit_distance(word, name.substr(name.rfind('/') + 1)));
    if (!name.empty()) ranked.emplace_back(distance, quote(name));
  }
  std::ranges::sort(ranked);
  if (ranked.empty()) return " It has none.";
  if (ranked.size() == 1 || ranked[1].first > ranked[0].first)
    return " The nearest is " + ranked[0].second + ".";
  return fmt::format(
      " The nearest are {}{} and {}.", ranked.size() > 2 ? ranked[0].second + ", " : "",
      ranked[ranked.size() > 2 ? 1 : 0].second, ranked[ranked.size() > 2 ? 2 : 1].second);
}

std::string csv_cell(std::string_view text) {
  std::string cell(text);
  const size_t first = cell.find_first_not_of(" \t\r\n");
  if (first != std::string::npos &&
      std::string_view("=+-@").find(cell[first]) != std::string_view::npos)
    cell.insert(0, "'");
  if (cell.find_first_of(",;\"\t\r\n") == std::string::npos) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace stray
