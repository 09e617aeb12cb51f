#include "io/touchstone_scan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray::fitting {
namespace {

using Words = std::vector<std::string_view>;
using Format = TouchstoneScan::Format;

std::optional<double> frequency_unit(const std::string& word) {
  const auto hertz =
      word.ends_with("hz") && word.size() <= 3 ? parse_quantity("1 " + word, "Hz") : std::nullopt;
  return hertz >= 1 ? hertz : std::nullopt;
}

const std::map<std::string, Format>& number_formats() {
  static const std::map<std::string, Format> formats{{"ri", Format::real_imaginary},
                                                     {"ma", Format::magnitude_angle},
                                                     {"db", Format::decibel_angle}};
  return formats;
}

std::optional<Parameter> parameter_named(const std::string& word) {
  const size_t letter = word.size() == 1 ? parameter_letters.find(word) : word.npos;
  return letter == word.npos ? std::nullopt : std::optional(static_cast<Parameter>(letter));
}

bool is_option(const std::string& word) {
  return frequency_unit(word) || number_formats().contains(word) || parameter_named(word);
}

class Scanner {
 public:
  explicit Scanner(const std::string& place) { scan_.place = place; }

  TouchstoneScan scan(std::string_view text) && {
    for (const std::string_view raw : split_lines(text)) {
      ++line_;
      const size_t mark = raw.find('!');
      const std::string_view content = trimmed(raw.substr(0, mark));
      if (!content.empty()) read_content(content);
      if (mark != std::string_view::npos) read_comment(raw.substr(mark + 1));
    }
    if (section_ == Section::information) fail("[Begin Information] has no [End Information].");
    return std::move(scan_);
  }

 private:
  enum class Section { header, references, mixed_mode, information, data, noise, ended };

  [[noreturn]] void fail(const std::string& text) const { scan_.fail(line_, text); }

  double number(std::string_view word) const {
    if (const auto value = to_number(word)) return *value;
    if (scan_.format == Format::decibel_angle && lower_case(word) == "-inf") return -1e4;
    if (word.find(',') != std::string_view::npos)
      fail(quote(word) + " has a comma. Write a decimal point, and spaces between the numbers.");
    fail(quote(word) + " is not a finite number. A comment must start with \"!\".");
  }

  double resistance(std::string_view word) const {
    const bool is_complex = word.starts_with('(');
    const double ohms = is_complex ? 0 : number(word);
    if (!(ohms >= 1e-12 && ohms <= 1e12))
      fail(quote(word) + " is not a reference resistance. Give a real number of ohms above zero.");
    return ohms;
  }

  size_t count(const Words& words, size_t most) const {
    const double value = words.size() == 1 ? number(words[0]) : 0;
    if (value < 1 || value > static_cast<double>(most) || value != std::floor(value))
      fail(fmt::format("this keyword needs one whole number, from 1 to {}.", most));
    return static_cast<size_t>(value);
  }

  template <class Value>
  Value choice(const Words& words, const std::map<std::string, Value>& choices) const {
    const std::string word = words.size() == 1 ? lower_case(words[0]) : "";
    if (choices.contains(word)) return choices.at(word);
    std::vector<std::string> known;
    for (const auto& entry : choices) known.push_back(entry.first);
    fail(fmt::format("this keyword does not take {}.{}", quote(word), suggestion(word, known)));
  }

  void read_content(std::string_view content) {
    scan_.last_line = line_;
    in_port_impedances_ = false;
    if (section_ == Section::information) {
      if (lower_case(content).starts_with("[end information]")) section_ = Section::header;
    } else if (section_ == Section::ended) {
      fail("there is more after [End]. Were two files joined?");
    } else if (content.front() == '[') {
      read_keyword(content);
    } else if (content.front() == '#') {
      read_options(split_words(content.substr(1)));
    } else {
      read_values(split_words(content));
    }
  }

  void read_values(const Words& words) {
    if (section_ == Section::references) {
      for (const auto word : words) scan_.references.push_back(resistance(word));
      if (std::ssize(scan_.references) >= scan_.ports) section_ = Section::header;
    } else if (section_ == Section::mixed_mode) {
      for (const auto word : words) scan_.mixed_mode.push_back(lower_case(word));
      if (std::ssize(scan_.mixed_mode) >= scan_.ports) section_ = Section::header;
    } else if (section_ != Section::noise) {
      scan_.rows.push_back({line_, scan_.numbers.size()});
      for (const auto word : words) scan_.numbers.push_back(number(word));
      if (scan_.version == 2 && section_ != Section::data)
        fail("numbers come before [Network Data]. Add that keyword above the first frequency.");
    }
  }

  void read_options(const Words& words) {
    if (scan_.option_line > 0) {
      scan_.ignored_option_lines.push_back(line_);
      return;
    }
    if (!scan_.rows.empty()) fail("the option line comes after data. Move it above them.");
    scan_.option_line = line_;
    std::set<std::string> given;
    const auto once = [&](const std::string& kind) {
      if (!given.insert(kind).second) fail("the option line gives two " + kind + ". Keep one.");
    };
    for (size_t k = 0; k < words.size(); ++k) {
      const std::string word = lower_case(words[k]);
      if (const auto hertz = frequency_unit(word)) {
        once("units");
        scan_.hertz = *hertz;
      } else if (number_formats().contains(word)) {
        once("formats");
        scan_.format = number_formats().at(word);
      } else if (const auto parameter = parameter_named(word)) {
        once("parameters");
        scan_.parameter = *parameter;
      } else if (word == "r") {
        once("references");
        read_option_references(words, k);
      } else {
        fail(quote(words[k]) + " is not an option. The line should read like \"# GHz S MA R 50\".");
      }
    }
  }

  /// Leaves `k` at the last of them.
  void read_option_references(const Words& words, size_t& k) {
    if (k + 1 == words.size() || is_option(lower_case(words[k + 1]))) {
      scan_.lacks_reference = true;
      return;
    }
    std::vector<double> references{resistance(words[++k])};
    while (k + 1 < words.size() && to_number(words[k + 1]))
      references.push_back(resistance(words[++k]));
    if (keywords_.contains("reference")) return;
    scan_.references = references;
    scan_.reference_line = line_;
  }

  void read_keyword(std::string_view content) {
    const size_t close = content.find(']');
    if (close == std::string_view::npos) fail("the keyword has no closing \"]\".");
    const std::string name =
        lower_case(fmt::format("{}", fmt::join(split_words(content.substr(1, close - 1)), " ")));
    const Words words = split_words(content.substr(close + 1));
    if (!keywords_.insert(name).second && name != "begin information")
      fail(quote(content.substr(0, close + 1)) + " is given twice. Keep one.");
    if (name == "version") {
      if (!scan_.rows.empty()) fail("[Version] comes after data. Move it to the top.");
      scan_.version = choice<int>(words, {{"2", 2}, {"2.0", 2}, {"2.1", 2}});
    } else if (scan_.version == 1) {
      fail("keywords belong to Touchstone 2. Start the file with \"[Version] 2.0\".");
    } else if (name == "end") {
      section_ = Section::ended;
    } else if (name == "noise data") {
      section_ = Section::noise;
      scan_.has_noise = true;
    } else if (section_ == Section::data || section_ == Section::noise) {
      fail("only [Noise Data] and [End] may follow [Network Data]. Move this keyword up.");
    } else {
      section_ = Section::header;
      read_header_keyword(name, words);
    }
  }

  void read_header_keyword(const std::string& name, const Words& words) {
    using enum TouchstoneScan::Shape;
    if (name == "number of ports") {
      scan_.ports = static_cast<int>(count(words, most_ports));
    } else if (name == "number of frequencies") {
      scan_.frequency_count = count(words, most_frequencies);
    } else if (name == "two-port data order" || name == "two-port order") {
      scan_.column_first = choice<bool>(words, {{"12_21", false}, {"21_12", true}});
    } else if (name == "matrix format") {
      scan_.shape = choice<TouchstoneScan::Shape>(
          words, {{"full", full}, {"lower", lower}, {"upper", upper}});
    } else if (name == "begin information") {
      section_ = Section::information;
    } else if (name == "reference" || name == "mixed-mode order" || name == "network data") {
      if (scan_.ports == 0) fail("[Number of Ports] must come before this keyword.");
      start_list(name);
      if (!words.empty()) read_values(words);
    } else if (name != "number of noise frequencies") {
      fail(quote(name) + " is not a keyword of Touchstone 2.0. Correct it, or remove the line.");
    }
  }

  void start_list(const std::string& name) {
    if (name == "reference") {
      section_ = Section::references;
      scan_.references.clear();
      scan_.reference_line = line_;
    } else if (name == "mixed-mode order") {
      section_ = Section::mixed_mode;
      scan_.mixed_mode_line = line_;
    } else {
      section_ = Section::data;
    }
  }

  void read_comment(std::string_view raw) {
    constexpr std::string_view label = "port impedance";
    std::string comment = lower_case(trimmed(raw));
    const bool starts = comment.starts_with(label) && !scan_.rows.empty();
    if (comment.find("uses the power definition") != comment.npos)
      scan_.waves = TouchstoneScan::Waves::power;
    if (comment.find("uses the pseudo definition") != comment.npos)
      scan_.waves = TouchstoneScan::Waves::pseudo;
    if (!starts && !in_port_impedances_) return;
    comment.erase(0, starts ? label.size() : 0);
    std::ranges::replace(comment, '!', ' ');
    const Words words = split_words(comment);
    in_port_impedances_ =
        std::ranges::all_of(words, [](auto word) { return to_number(word).has_value(); });
    if (!in_port_impedances_) return;
    if (starts) scan_.port_impedances.push_back({line_, {}});
    for (const auto word : words) scan_.port_impedances.back().numbers.push_back(number(word));
  }

  TouchstoneScan scan_;
  size_t line_ = 0;
  Section section_ = Section::header;
  std::set<std::string> keywords_;
  bool in_port_impedances_ = false;
};

}  // namespace

void TouchstoneScan::fail(size_t line, const std::string& text) const {
  throw InputError(fmt::format("{}:{}: {}", place, line, text));
}

TouchstoneScan scan_touchstone(std::string_view text, const std::string& place) {
  return Scanner(place).scan(text);
}

}  // namespace stray::fitting
