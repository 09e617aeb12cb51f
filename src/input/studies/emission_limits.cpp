// The limits of conducted emission. The manual says where the standards' figures come from.
#include <fmt/core.h>

#include <regex>

#include "input/studies/read_studies.h"
#include "problem/bounds.h"
#include "stray/detail/csv_table.h"

namespace stray {
namespace {

using Detector = LimitSegment::Detector;

std::vector<LimitSegment> cispr25(int its_class) {
  struct Band {
    std::array<double, 2> frequencies;
    std::array<double, 3> class_5;  ///< by detector
    double class_step;
  };
  constexpr std::array bands{
      Band{{0.15e6, 0.3e6}, {70, 57, 50}, 10}, Band{{0.53e6, 1.8e6}, {54, 41, 34}, 8},
      Band{{5.9e6, 6.2e6}, {53, 40, 33}, 6},   Band{{26e6, 28e6}, {44, 31, 24}, 6},
      Band{{30e6, 54e6}, {44, 31, 24}, 6},     Band{{41e6, 88e6}, {34, NAN, 24}, 6},
      Band{{68e6, 108e6}, {38, 25, 18}, 6}};
  std::vector<LimitSegment> limits;
  for (const Band& band : bands) {
    for (const Detector detector : {Detector::peak, Detector::quasi_peak, Detector::average}) {
      const double dbuv = band.class_5[detector] + (5 - its_class) * band.class_step;
      if (!std::isnan(dbuv)) limits.push_back({detector, band.frequencies, {dbuv, dbuv}});
    }
  }
  return limits;
}

std::vector<LimitSegment> cispr32(bool is_class_a) {
  using enum LimitSegment::Detector;
  if (is_class_a)
    return {{quasi_peak, {0.15e6, 0.5e6}, {79, 79}},
            {average, {0.15e6, 0.5e6}, {66, 66}},
            {quasi_peak, {0.5e6, 30e6}, {73, 73}},
            {average, {0.5e6, 30e6}, {60, 60}}};
  return {{quasi_peak, {0.15e6, 0.5e6}, {66, 56}}, {average, {0.15e6, 0.5e6}, {56, 46}},
          {quasi_peak, {0.5e6, 5e6}, {56, 56}},    {average, {0.5e6, 5e6}, {46, 46}},
          {quasi_peak, {5e6, 30e6}, {60, 60}},     {average, {5e6, 30e6}, {50, 50}}};
}

bool has_word(const std::string& heading, const char* words) {
  return std::regex_search(lower_case(heading),
                           std::regex(fmt::format("(^|[^a-z])({})([^a-z]|$)", words)));
}

/// A row is either a corner of the limit lines, or a band with its first and last frequency.
class LimitTable {
 public:
  explicit LimitTable(const std::filesystem::path& file)
      : csv_(fitting::read_csv_table(read_text(file, most::model_bytes), file.string(),
                                     "frequencies and limits in dBµV")) {
    if (csv_.heading_line == 0) {
      if (!csv_.has_numbers(1) || csv_.has_numbers(2))
        csv_.fail(csv_.lines[0],
                  "the table has neither headings nor two columns. Add a first line such as "
                  "\"frequency (Hz),peak,average\".");
      csv_.columns = {fitting::Column("frequency"), fitting::Column("limit")};
    }
    for (size_t k = 0; k < csv_.columns.size(); ++k) {
      if (csv_.has_numbers(k)) add_column(k);
    }
    if (frequencies_.empty() || frequencies_.size() > 2 || levels_.empty())
      csv_.refuse_headings(fmt::format(
          "the columns {} are not one or two frequencies and their limits. Use headings such as "
          "\"frequency (MHz),peak,quasi-peak,average\".",
          csv_.listed()));
  }

  std::vector<LimitSegment> segments() const {
    std::vector<LimitSegment> all;
    const size_t ahead = frequencies_.size() == 1 ? 1 : 0;
    for (size_t row = 0; row + ahead < csv_.rows.size(); ++row) {
      const std::array band{frequency(row, frequencies_.front()),
                            frequency(row + ahead, frequencies_.back())};
      if (band[1] < band[0])
        csv_.fail(csv_.lines[row + ahead],
                  "the frequency falls here. Sort the table by rising frequency.");
      for (const auto& [detector, column] : levels_) {
        const std::array dbuv{level(row, column), level(row + ahead, column)};
        if (band[1] > band[0] && !std::isnan(dbuv[0] + dbuv[1]))
          all.push_back({detector, band, dbuv});
      }
    }
    if (all.empty())
      csv_.fail(csv_.lines[0],
                "no limit spans a band. Give each limit at two frequencies or more.");
    return all;
  }

  const std::vector<std::string>& warnings() const { return csv_.warnings; }

 private:
  void add_column(size_t number) {
    fitting::Column& column = csv_.columns[number];
    const std::string heading = column.heading;
    if (column.quantity == fitting::Quantity::frequency ||
        has_word(heading, "from|to|start|stop|end|[kmg]?hz")) {
      std::smatch unit;
      std::regex_search(heading, unit, std::regex("[kmg]?hz", std::regex::icase));
      const std::string spelling = lower_case(unit.str()) == "mhz" ? "MHz" : unit.str();
      if (column.quantity != fitting::Quantity::frequency || !unit.empty())
        column = fitting::Column(unit.empty() ? "frequency" : "frequency (" + spelling + ")");
      column.heading = heading;
      frequencies_.push_back(csv_.choose({number}, "frequency"));
      return;
    }
    if (has_word(heading, "dbm|dbv|dbmv|db ?(u|µ|μ)a|v/m|dbuv/m"))
      csv_.refuse_headings("the column " + quote(heading) + " is not in dBµV. Convert it.");
    const Detector detector = has_word(heading, "qp|qpk|quasi|quasipeak")    ? Detector::quasi_peak
                              : has_word(heading, "av|avg|ave|average|mean") ? Detector::average
                                                                             : Detector::peak;
    if (!levels_.emplace(detector, number).second)
      csv_.refuse_headings(
          fmt::format("two columns may both be the {} limit. Name them peak, quasi-peak and "
                      "average, and remove any others.",
                      detector_names[detector]));
  }

  double frequency(size_t row, size_t column) const {
    const double hertz = csv_.value(row, column);
    if (!(hertz > 0)) csv_.fail(csv_.lines[row], "the frequency is not above 0. Correct the row.");
    return hertz;
  }

  /// Not a number where the cell is empty, which leaves a gap in the limit.
  double level(size_t row, size_t column) const {
    const auto [dbuv, dimension, is_text] = csv_.cell(row, column);
    if (is_text || std::abs(dbuv) > 300)
      csv_.fail(csv_.lines[row],
                "this is no limit in dBµV. Give a plain number, or leave the cell empty.");
    return dbuv;
  }

  fitting::CsvTable csv_;
  std::vector<size_t> frequencies_;
  std::map<Detector, size_t> levels_;
};

}  // namespace

void read_emission_limits(const Entry& entry, EmissionStudy& study, Problem& problem) {
  if (!std::filesystem::path(entry.text()).has_extension()) {
    const auto number =
        static_cast<int>(entry.keyword({"cispr25-1", "cispr25-2", "cispr25-3", "cispr25-4",
                                        "cispr25-5", "cispr32-a", "cispr32-b"}));
    const bool is_automotive = number < 5;
    study.limits = is_automotive ? cispr25(number + 1) : cispr32(number == 5);
    study.limits_name = is_automotive ? fmt::format("CISPR 25 class {}", number + 1)
                                      : fmt::format("CISPR 32 class {}", number == 5 ? 'A' : 'B');
    study.lisn = is_automotive ? EmissionStudy::Lisn::cispr25 : EmissionStudy::Lisn::cispr16;
    return;
  }
  study.limits_file = entry.file();
  const LimitTable table(*study.limits_file);
  study.limits = table.segments();
  study.limits_name = study.limits_file->filename().string();
  std::ranges::copy(table.warnings(), std::back_inserter(problem.warnings));
}

}  // namespace stray
