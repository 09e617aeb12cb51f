#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "io/csv_reader.h"
#include "io/touchstone_format.h"
#include "io/touchstone_ports.h"
#include "stray/fitting/touchstone.h"
#include "stray/fitting/zc_mat.h"
#include "stray/text.h"

namespace stray::fitting {
namespace {

using Shape = TouchstoneScan::Shape;

/// Groups a scan's numbers into a frequency and its matrix, however the lines are wrapped.
class Points {
 public:
  explicit Points(TouchstoneScan& scan)
      : scan_(scan),
        ports_(scan.ports),
        size_(1 + ports_ * (scan.shape == Shape::full ? 2 * ports_ : ports_ + 1)) {}

  void read_into(Network& network) {
    const std::vector<double>& numbers = scan_.numbers;
    for (size_t first = 0; first < numbers.size(); first += size_) {
      const double frequency = numbers[first] * scan_.hertz;
      const bool rises = first == 0 ? frequency >= 0 : frequency > network.frequencies.back();
      if (!rises && first > 0 && is_noise_from(first)) {
        scan_.has_noise = true;
        break;
      }
      if (row_of(first)->first != first && !first_straddler_) first_straddler_ = first - size_;
      if (first + size_ > numbers.size()) {
        fail(first, fmt::format("this frequency has {} of its {} numbers. Was the file cut short?",
                                numbers.size() - first, size_));
      }
      if (!rises || frequency > 1e18) {
        fail(first, fmt::format("the frequency {} is out of order or range. They must rise from "
                                "0 Hz or above: sort them, and remove repeats.",
                                numbers[first]));
      }
      if (network.frequencies.size() == most_frequencies)
        fail(first,
             fmt::format("there are more than {} frequencies. Save fewer.", most_frequencies));
      network.frequencies.push_back(frequency + 0.0);
      network.values.push_back(matrix_at(first + 1));
    }
    // If the lines are wrapped regardless of the frequencies, they are equally long. Otherwise a
    // number is missing.
    if (first_straddler_ && !evenly_wrapped()) fail(0, "");
  }

 private:
  std::vector<TouchstoneScan::Row>::const_iterator row_of(size_t number) const {
    const auto& rows = scan_.rows;
    return std::ranges::upper_bound(rows, number, {}, &TouchstoneScan::Row::first) - 1;
  }

  size_t length_of(size_t row) const {
    const auto& rows = scan_.rows;
    return (row + 1 < rows.size() ? rows[row + 1].first : scan_.numbers.size()) - rows[row].first;
  }

  bool evenly_wrapped() const {
    for (size_t row = 1; row + 1 < scan_.rows.size(); ++row) {
      if (length_of(row) != length_of(0)) return false;
    }
    return true;
  }

  /// A frequency that ends within a line is the cause of whatever goes wrong after it.
  [[noreturn]] void fail(size_t number, const std::string& text) const {
    if (!first_straddler_) scan_.fail(row_of(number)->line, text);
    scan_.fail(
        row_of(*first_straddler_)->line,
        fmt::format("a frequency of a {}-port has {} numbers, and this one does not end with "
                    "its line. Look for a missing or extra number, or a wrong port count.",
                    ports_, size_));
  }

  /// Version 1 marks a two-port's noise rows only by a frequency that steps back.
  bool is_noise_from(size_t number) const {
    if (scan_.version != 1 || ports_ != 2 || row_of(number)->first != number) return false;
    for (size_t row = row_of(number) - scan_.rows.cbegin(); row < scan_.rows.size(); ++row) {
      if (length_of(row) != 5) return false;
    }
    return true;
  }

  Complex value_at(size_t number) const {
    const double first = scan_.numbers[number], second = scan_.numbers[number + 1];
    using enum TouchstoneScan::Format;
    const double size = scan_.format == decibel_angle ? std::pow(10, first / 20) : first;
    if (!(std::abs(size) < 1e100 && std::abs(second) < 1e100))
      fail(number, "a value is out of range. Check the format on the option line.");
    if (scan_.format == real_imaginary) return {first, second};
    return size * std::polar(1.0, second * std::numbers::pi / 180);
  }

  MatrixXcd matrix_at(size_t number) const {
    MatrixXcd matrix(ports_, ports_);
    for (Index row = 0; row < ports_; ++row) {
      const Index end = scan_.shape == Shape::lower ? row + 1 : ports_;
      for (Index column = scan_.shape == Shape::upper ? row : 0; column < end; ++column) {
        matrix(row, column) = value_at(number);
        number += 2;
        if (scan_.version == 1)
          matrix(row, column) *= version_1_unit(scan_.parameter, row, column, scan_.references[0]);
        if (scan_.shape != Shape::full) matrix(column, row) = matrix(row, column);
      }
    }
    if (ports_ == 2 && scan_.column_first.value_or(true)) matrix.transposeInPlace();
    return matrix;
  }

  TouchstoneScan& scan_;
  Index ports_;
  size_t size_;
  std::optional<size_t> first_straddler_;
};

void check_header(const TouchstoneScan& scan) {
  if (scan.rows.empty())
    scan.fail(scan.last_line, "the file holds no frequency. Is it a Touchstone file?");
  const size_t line = scan.rows.front().line;
  if (scan.ports < 1 || scan.ports > most_ports) {
    scan.fail(line, fmt::format("Touchstone 1 gives the number of ports, up to {}, only in the "
                                "file's name. End it in .s1p, .s2p and so on.",
                                most_ports));
  }
  if (scan.version == 2 && scan.ports == 2 && scan.shape == Shape::full && !scan.column_first)
    scan.fail(line,
              "a two-port needs \"[Two-Port Data Order] 12_21\" or \"21_12\" above its data.");
  if ((scan.parameter == Parameter::h || scan.parameter == Parameter::g) && scan.ports != 2)
    scan.fail(scan.option_line, "H and G parameters are for two ports only.");
  const bool one_for_all = scan.references.size() == 1 &&
                           (scan.reference_line == 0 || scan.reference_line == scan.option_line);
  if (one_for_all) return;
  if (std::ssize(scan.references) != scan.ports)
    scan.fail(scan.reference_line,
              fmt::format("give one reference for each of the {} ports.", scan.ports));
  if (scan.version == 1 && scan.parameter != Parameter::s)
    scan.fail(scan.reference_line, "normalised Y, Z, H and G take one reference for all ports.");
}

void warn_of_options(const TouchstoneScan& scan, std::vector<std::string>& warnings) {
  const bool given_elsewhere =
      scan.reference_line > 0 || (scan.parameter == Parameter::s && !scan.port_impedances.empty());
  if (scan.lacks_reference && !given_elsewhere) {
    warnings.push_back(fmt::format("{}:{}: R has no number after it, so 50 Ω is assumed.",
                                   scan.place, scan.option_line));
  }
  const std::vector<size_t>& ignored = scan.ignored_option_lines;
  if (ignored.empty()) return;
  warnings.push_back(fmt::format(
      "{}:{}: this option line is ignored{}. Only the first, on line {}, counts for all the data.",
      scan.place, ignored.front(),
      ignored.size() > 1 ? fmt::format(", as are {} more", ignored.size() - 1) : "",
      scan.option_line));
}

/// A file of plain text is a table, unless it starts with a keyword or an option line.
bool is_table(std::string_view text, const std::filesystem::path& file) {
  const std::string ending = ending_of(file);
  if (ending == ".csv" || ending == ".tsv") return true;
  if (ending != ".txt" && ending != ".dat" && ending != ".asc" && ending != ".prn") return false;
  for (const std::string_view raw : split_lines(text)) {
    const std::string line = lower_case(trimmed(raw));
    if (line.empty() || line.starts_with('!')) continue;
    const auto is_format = [](std::string_view word) {
      return word == "ri" || word == "ma" || word == "db";
    };
    return !line.starts_with("[version]") &&
           !(line.starts_with('#') && line.find("freq") == std::string::npos &&
             std::ranges::any_of(split_words(line), is_format));
  }
  return true;
}

}  // namespace

int ports_in_name(const std::filesystem::path& file) {
  const std::string ending = ending_of(file);
  if (ending.size() < 4 || ending.size() > 9 || ending.back() != 'p' ||
      parameter_letters.find(ending[1]) == std::string_view::npos)
    return 0;
  const std::string digits = ending.substr(2, ending.size() - 3);
  return digits.find_first_not_of("0123456789") == std::string::npos ? std::stoi(digits) : 0;
}

NetworkFile parse_network(std::string_view text, const std::filesystem::path& file) {
  if (is_zc_mat(text)) return {read_zc_mat(text, file.string()), {}};
  if (is_table(text, file)) return read_csv_network(text, file.string());
  TouchstoneScan scan = scan_touchstone(text, file.string());
  if (scan.version == 1) scan.ports = ports_in_name(file);
  check_header(scan);

  NetworkFile result{{scan.parameter, {}, {}, scan.references}, {}};
  Network& network = result.network;
  network.references.resize(scan.ports, scan.references[0]);
  Points(scan).read_into(network);
  if (scan.frequency_count.value_or(network.values.size()) != network.values.size()) {
    scan.fail(scan.last_line,
              fmt::format("[Number of Frequencies] is {}, but the file holds {}. Was it cut short?",
                          *scan.frequency_count, network.values.size()));
  }
  const auto warn = [&](const std::string& warning) {
    result.warnings.push_back(scan.place + ": " + warning);
  };
  if (scan.option_line == 0) warn("there is no option line, so \"# GHz S MA R 50\" is assumed.");
  warn_of_options(scan, result.warnings);
  if (scan.has_noise) warn("the noise parameters are left out.");
  if (scan.parameter == Parameter::s && !scan.port_impedances.empty() &&
      renormalise_port_impedances(scan, network))
    warn(fmt::format("the data are renormalised from their \"Port Impedance\" comments to {} Ω.",
                     network.references[0]));
  if (scan.mixed_mode_line > 0) {
    to_single_ended(scan, network);
    warn("the mixed-mode data are converted to single-ended ports.");
  }
  return result;
}

NetworkFile read_network(const std::filesystem::path& file) {
  return parse_network(read_text(file, most_network_bytes), file);
}

}  // namespace stray::fitting
