#include "stray/fitting/zc_mat.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/algebra.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::fitting {
namespace {

constexpr std::string_view heading = "Impedance matrix for frequency =";

class Reader {
 public:
  explicit Reader(const std::string& place) : place_(place) {}

  Network read(std::string_view text) {
    for (const auto raw : split_lines(text)) {
      ++line_;
      const auto line = trimmed(raw);
      if (line.starts_with("Col ") || line.starts_with("ADMITTANCE")) {
        fail("this file holds only some columns of the admittance. Run FastHenry without -x.");
      } else if (line.starts_with(heading)) {
        start_matrix(split_words(line.substr(heading.size())));
      } else if (!line.empty() && !(line.starts_with("Row ") && ports_ == 0)) {
        read_row(split_words(line));
      }
    }
    if (ports_ == 0) fail(fmt::format("no line starts with \"{}\". Is this a Zc.mat?", heading));
    check_complete();
    network_.references.assign(ports_, 50);
    return std::move(network_);
  }

 private:
  [[noreturn]] void fail(const std::string& text) const {
    throw InputError(fmt::format("{}:{}: {}", place_, line_, text));
  }

  double number(std::string_view word) const {
    const auto value = to_number(word);
    if (!value) fail(quote(word) + " is not a finite number. Run FastHenry again.");
    return *value;
  }

  void check_complete() const {
    if (network_.values.size() == network_.frequencies.size()) return;
    fail(fmt::format("the matrix ends after {} of its {} rows. Was the file cut short?",
                     entries_.size() / ports_, ports_));
  }

  void start_matrix(const std::vector<std::string_view>& words) {
    check_complete();
    if (words.size() != 4 || words[2] != "x" || words[1] != words[3]) {
      fail("expected a frequency and a square size, as in \"= 1000 2 x 2\".");
    }
    const double frequency = number(words[0]), size = number(words[1]);
    if (size < 1 || size > most_ports || size != std::floor(size) ||
        (ports_ > 0 && size != ports_)) {
      fail(fmt::format("each matrix must have the same whole size, from 1 to {}.", most_ports));
    }
    if (frequency < 0 || (ports_ > 0 && frequency <= network_.frequencies.back())) {
      fail("the frequencies must rise from 0 Hz or above. Were two runs joined?");
    }
    ports_ = static_cast<Index>(size);
    network_.frequencies.push_back(frequency);
  }

  void read_row(const std::vector<std::string_view>& words) {
    if (network_.values.size() == network_.frequencies.size()) {
      fail(fmt::format("expected \"{}\", not {}.", heading, quote(words[0])));
    }
    if (std::ssize(words) != 2 * ports_) {
      fail(fmt::format("expected {} entries such as \"0.1 +2j\", but the row has {} words.", ports_,
                       words.size()));
    }
    for (size_t k = 0; k < words.size(); k += 2) {
      const auto imaginary = words[k + 1];
      if (!imaginary.ends_with('j'))
        fail(quote(imaginary) + " is an imaginary part, and needs a j.");
      entries_.emplace_back(number(words[k]), number(imaginary.substr(0, imaginary.size() - 1)));
    }
    if (std::ssize(entries_) < ports_ * ports_) return;
    network_.values.emplace_back(MatrixXcd::Map(entries_.data(), ports_, ports_).transpose());
    entries_.clear();
  }

  const std::string& place_;
  size_t line_ = 0;
  Index ports_ = 0;
  std::vector<Complex> entries_;
  Network network_{Parameter::z};
};

}  // namespace

std::string zc_mat_text(const Network& z, const std::vector<std::string>& row_labels) {
  const Network network = convert(z, Parameter::z);
  std::string text;
  for (size_t k = row_labels.size(); k > 0; --k)
    text += fmt::format("Row {}:  {}\n", k, on_one_line(row_labels[k - 1]));
  for (size_t k = 0; k < network.values.size(); ++k) {
    const auto& value = network.values[k];
    text += fmt::format("{0} {1} {2} x {2}\n", heading, network.frequencies[k], value.rows());
    for (Index row = 0; row < value.rows(); ++row) {
      for (const auto entry : value.row(row)) {
        text += fmt::format("{:24} {:+24}j ", entry.real(), entry.imag());
      }
      text += '\n';
    }
  }
  return text;
}

bool is_zc_mat(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
  return text.starts_with("Row ") || text.starts_with(heading);
}

Network read_zc_mat(std::string_view text, const std::string& place) {
  return Reader(place).read(text);
}

}  // namespace stray::fitting
