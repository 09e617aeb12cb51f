#include "circuit/studies/ngspice.h"

#include <fmt/format.h>

#include <system_error>

#include "circuit/studies/studies.h"
#include "platform/child_process.h"
#include "stray/text.h"

namespace stray {
namespace {

/// Chosen, from the most accurate to the most forgiving. The default tolerance of 1 pA is below the
/// rounding error at a converter's currents.
constexpr std::array spice_options{"abstol=1u itl4=50", "abstol=100u itl4=200 gmin=1e-10",
                                   "abstol=100u itl4=200 gmin=1e-10 method=gear"};
constexpr const char* makers_dialects = "ngbehavior=ltpsa";
constexpr double most_spice_seconds = 120;

/// A raw file in ASCII lists its variables, and then each point's number and values.
SpiceVectors vectors_in(const std::string& raw) {
  const size_t list = raw.find("\nVariables:\n"), values = raw.find("\nValues:\n");
  if (list == std::string::npos || values == std::string::npos) return {};
  SpiceVectors vectors;
  std::vector<std::vector<double>*> columns;
  for (const std::string_view line :
       split_lines(std::string_view(raw).substr(list, values - list))) {
    if (const auto words = split_words(line); words.size() > 2)
      columns.push_back(&vectors[lower_case(words[1])]);
  }
  std::vector<double> point;
  for (const std::string_view line : split_lines(std::string_view(raw).substr(values + 9))) {
    if (trimmed(line).empty()) continue;
    const auto value = to_number(trimmed(line.substr(line.find_last_of("\t,") + 1)));
    if (!value) return {};
    point.push_back(*value);
    if (point.size() < columns.size()) continue;
    for (size_t k = 0; k < columns.size(); ++k) columns[k]->push_back(point[k]);
    point.clear();
  }
  return vectors;
}

/// The first lines in which ngspice says what went wrong.
std::string complaint_in(const std::string& log) {
  constexpr size_t most_lines = 3, longest_line = 160;
  std::vector<std::string> lines;
  for (const std::string_view line : split_lines(log)) {
    const std::string lower = lower_case(line);
    const auto has = [&](const char* word) { return lower.find(word) != std::string::npos; };
    if (lines.size() < most_lines && !has("trying") &&
        (has("error") || has("too small") || has("unknown") || has("undefined") || has("singular")))
      lines.push_back(on_one_line(trimmed(line).substr(0, longest_line)));
  }
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  return lines.empty() ? "" : fmt::format("\nngspice: {}", fmt::join(lines, "\nngspice: "));
}

ProgramRun run_in_ngspice(const std::string& deck, bool in_makers_dialects) {
  // With -n it reads no start-up file of the user's.
  std::vector<std::string> words{"ngspice", "-b", "-n", "-r", program_output};
  if (in_makers_dialects) words.insert(words.end(), {"-D", makers_dialects});
  try {
    return run_program(words, deck, most_spice_seconds);
  } catch (const std::system_error& error) {
    throw StudyFailure(
        fmt::format("ngspice cannot be started ({}). Install it, as with `sudo apt install "
                    "ngspice`, and put it on PATH.",
                    error.code().message()));
  } catch (const ChildTimedOut&) {
    throw StudyFailure(
        fmt::format("ngspice did not converge within {} s. Name fewer parts, or lower the top of "
                    "`frequencies`.",
                    most_spice_seconds));
  }
}

}  // namespace

std::string Ngspice::deck(const std::string& body) const {
  return fmt::format(
      "* A double-pulse test, by stray. Run it with: ngspice -b{} FILE\n{}.options filetype=ascii "
      "{}\n.end\n",
      dialect_ > 0 ? fmt::format(" -D {}", makers_dialects) : "", body, spice_options[options_]);
}

SpiceVectors Ngspice::run(const std::string& body, double end) {
  const int first_dialect = dialect_;
  const size_t first_options = options_;
  std::string complaint;
  for (; options_ < spice_options.size(); ++options_) {
    for (dialect_ = first_dialect; dialect_ < dialects_; ++dialect_) {
      const auto [log, raw] = run_in_ngspice(deck(body), dialect_ > 0);
      SpiceVectors vectors = vectors_in(raw);
      const bool has_points = !vectors.empty() && !vectors.begin()->second.empty();
      if (has_points &&
          (end == 0 || (vectors.contains("time") && vectors["time"].back() > 0.999 * end))) {
        dialects_ = dialect_ + 1;
        return vectors;
      }
      complaint = complaint_in(log);
    }
  }
  dialect_ = first_dialect, options_ = first_options;
  throw StudyFailure(
      "the deck did not converge in ngspice, even with looser tolerances. Check the switches' "
      "figures, or use `coss` in place of a maker's model." +
      complaint);
}

}  // namespace stray
