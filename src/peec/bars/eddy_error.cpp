#include "peec/bars/eddy_error.h"

#include "peec/elements/sections/section.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

using Eigen::ArrayX3d;
using Eigen::ArrayXd;

/// A plane takes μ₀ H² times this many distances d from each square metre, where H is the normal
/// field of a source at d. Derived, for a dipole: 4/3.
constexpr double depth_per_distance = 4.0 / 3;

/// In a floating bar, the eddy currents close through each face without any inductance, and so
/// screen too well. This is the length that they gain there, over √α. Chosen against the finite
/// elements.
constexpr double closing_length = 0.25;

/// The narrowest row of samples, as a share of the bar's width. Chosen, to bound the cost.
constexpr double narrowest_row = 1.0 / 256;

double gyration_squared(const Filament& f) {
  return (f.half[1] * f.half[1] + f.half[2] * f.half[2]) / 3;
}

/// The bars as finite line currents, whose distances are softened as in `PointCurrents`.
class LineCurrents {
 public:
  explicit LineCurrents(const std::vector<Bar>& bars)
      : centers_(bars.size(), 3), along_(bars.size(), 3), halves_(bars.size()), spreads_(halves_) {
    for (int k = 0; const Bar& bar : bars) {
      const Filament& f = bar.shape;
      for (int i = 0; i < 3; ++i) centers_(k, i) = f.center[i], along_(k, i) = f.along[i];
      halves_[k] = f.half[0];
      spreads_[k++] = gyration_squared(f);
    }
  }

  /// All lines as they are seen from one place.
  class View {
   public:
    View(const LineCurrents& lines, const Point& place)
        : lines_(lines),
          offsets_((-lines.centers_).rowwise() + Eigen::Array3d(place.data()).transpose()),
          past_((offsets_ * lines.along_).rowwise().sum()),
          aside_((offsets_.square().rowwise().sum() - past_.square()).max(0.0) + lines.spreads_),
          to_start_((aside_ + (past_ + lines.halves_).square()).sqrt()),
          to_end_((aside_ + (past_ - lines.halves_).square()).sqrt()) {}

    ArrayXd distances() const {
      return (aside_ + (past_.abs() - lines_.halves_).max(0.0).square()).sqrt();
    }

    /// The length in `direction` over which the field changes. A parallel line counts by its ends.
    double scale_along(const Point& direction) const {
      const ArrayXd sines = (1 - cosines(direction).square()).max(1e-12).sqrt();
      return to_start_.min(to_end_).min(distances() / sines).minCoeff();
    }

    /// The component of H for 1 A in each line, by the Biot–Savart law.
    Vector field(const Point& axis) const {
      const ArrayXd sum = to_start_ + to_end_, lengths = 2 * lines_.halves_;
      ArrayXd turning = ArrayXd::Zero(sum.size());
      for (int i = 0; i < 3; ++i) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        turning += axis[i] * (lines_.along_.col(j) * offsets_.col(k) -
                              lines_.along_.col(k) * offsets_.col(j));
      }
      return turning * lengths * sum /
             (2 * pi * to_start_ * to_end_ * (sum - lengths) * (sum + lengths));
    }

    /// A / μ₀ for 1 A in each line, along that line.
    ArrayXd potentials() const {
      const ArrayXd sum = to_start_ + to_end_, lengths = 2 * lines_.halves_;
      return ((sum + lengths) / (sum - lengths)).log() / (4 * pi);
    }

    ArrayXd cosines(const Point& direction) const {
      return lines_.along_.col(0) * direction[0] + lines_.along_.col(1) * direction[1] +
             lines_.along_.col(2) * direction[2];
    }

   private:
    const LineCurrents& lines_;
    ArrayX3d offsets_;
    ArrayXd past_, aside_;  ///< along each line from its middle, and the square of the rest
    ArrayXd to_start_, to_end_;
  };

 private:
  ArrayX3d centers_, along_;
  ArrayXd halves_, spreads_;
};

/// The missed eddy currents of one bar, from rows of samples along it.
class BarSamples {
 public:
  BarSamples(const LineCurrents& lines, const Matrix& currents, const PointCurrents& others,
             const Bar& bar, int number)
      : energy(Matrix::Zero(currents.cols(), currents.cols())),
        loss(energy),
        lines_(lines),
        currents_(currents),
        others_(others),
        bar_(bar),
        number_(number),
        is_floating_(currents.row(number).isZero(1e-6)),
        is_wide_across_(bar.shape.half[1] >= bar.shape.half[2]),
        width_(bar.shape.section_size()),
        thickness_(2 * std::min(bar.shape.half[1], bar.shape.half[2])),
        area_((bar.profile == Profile::circle ? pi / 4 : 1) * width_ * thickness_),
        perimeter_(bar.profile == Profile::circle ? pi * width_ : 2 * (width_ + thickness_)) {
    const int rows = width_ > 4 * thickness_ ? 4 : 1;
    for (int k = 0; k < rows; ++k) add_row(width_ * ((k + 0.5) / rows - 0.5), width_ / rows);
  }

  /// What `loss` is to be multiplied by. The eddy currents have one time constant, and flow in the
  /// skin depth or in half of the thickness.
  double sheet_resistance(double frequency) const {
    const double sheet = std::max(std::sqrt(pi * frequency * mu0 / bar_.conductivity),
                                  2 / (bar_.conductivity * thickness_));
    const double shielding =
        2 * pi * frequency * mu0 * polarisabilities(HUGE_VAL)[2] / (2 * sheet * perimeter_);
    return sheet * shielding * shielding / (1 + shielding * shielding);
  }

  Matrix energy, loss;

 private:
  /// For a field along the bar, along its wide side, and normal to that. A section has its own
  /// area, and the circle over its shadow (Lamb's added mass).
  Point polarisabilities(double distance) const {
    return {area_, area_ + pi / 4 * thickness_ * thickness_,
            area_ + width_ * std::min(pi / 4 * width_, depth_per_distance * distance)};
  }

  /// The squares of the field (3 × cases), over an area of the bar's wide side.
  void add(const Matrix& field, double area, const Point& polarisability) {
    const Eigen::Vector3d crowding(1, 1 + thickness_ / width_, 2);
    energy += mu0 * area / width_ *
              (field.transpose() * Eigen::Vector3d(polarisability.data()).asDiagonal())
                  .lazyProduct(field);
    loss +=
        perimeter_ * area / width_ * (field.transpose() * crowding.asDiagonal()).lazyProduct(field);
  }

  /// Halves the row until it is as narrow as the nearest other current is far.
  void add_row(double offset, double width) {
    const Filament row =
        current_filament(bar_, {is_wide_across_ ? Pair{offset, 0} : Pair{0, offset}, {0, 0}});
    const std::array axes = is_wide_across_ ? std::array{row.along, row.across, row.up()}
                                            : std::array{row.along, row.up(), -1.0 * row.across};
    std::vector<std::pair<double, Matrix>> samples;
    std::vector<Point> places;
    double nearest = HUGE_VAL;
    for (std::vector<Pair> cells{{-1, 1}}; !cells.empty();) {
      const auto [low, high] = cells.back();
      cells.pop_back();
      const double middle = (low + high) / 2, length = (high - low) * row.half[0];
      const LineCurrents::View view(lines_, row.end(middle));
      const double to_others = others_.distance(row.end(middle));
      if (length > std::max(std::min(view.scale_along(row.along), to_others), thickness_)) {
        cells.insert(cells.end(), {{low, middle}, {middle, high}});
        continue;
      }
      ArrayXd distances = view.distances();
      distances[number_] = HUGE_VAL;
      nearest = std::min({nearest, distances.minCoeff(), to_others});
      if (width > std::max({2 * nearest, 4 * thickness_, narrowest_row * width_})) {
        for (const double side : {-0.25, 0.25}) add_row(offset + side * width, width / 2);
        return;
      }
      Matrix& field = samples.emplace_back(length, Matrix(3, currents_.cols())).second;
      for (int i = 0; i < 3; ++i)
        field.row(i) = view.field(axes[i]).transpose().lazyProduct(currents_);
      places.push_back(row.end(middle));
    }
    std::vector<PointCurrents::Fields> of_others;
    if (others_.places.rows() > 0) {
      places.insert(places.end(), {row.end(-1), row.end(1)});
      of_others = others_.fields_at(places, gyration_squared(row));
      for (size_t k = 0; k < samples.size(); ++k) {
        for (int i = 0; i < 3; ++i)
          samples[k].second.row(i) += Eigen::RowVector3d(axes[i].data()) * of_others[k].h;
      }
    }
    const Point polarisability = polarisabilities(nearest);
    Matrix seen = Matrix::Zero(3, currents_.cols());
    for (const auto& [length, field] : samples) {
      add(field, length * width, polarisability);
      seen.bottomRows(2) += length * field.bottomRows(2);
    }
    for (const int end : {0, 1}) {
      const double side = 2 * end - 1;
      const LineCurrents::View view(lines_, row.end(side));
      const ArrayXd potentials = view.potentials();
      const auto unlinked = [&](const Point& axis) {
        const Point closing = side * axis + dot(bar_.mitres[end], axis) * row.along;
        Eigen::RowVectorXd flux =
            (potentials * view.cosines(closing)).matrix().transpose().lazyProduct(currents_);
        if (!of_others.empty())
          flux += Eigen::RowVector3d(closing.data()) * of_others[samples.size() + end].potential;
        return flux;
      };
      seen.row(1) += unlinked(axes[2]), seen.row(2) -= unlinked(axes[1]);
    }
    add(seen / (2 * row.half[0]), -2 * row.half[0] * width, polarisability);
    if (!is_floating_) return;
    for (const int i : {1, 2}) {
      const Eigen::RowVectorXd mean = seen.row(i) / (2 * row.half[0]);
      energy += mu0 * polarisability[i] * width / width_ * bar_.face_count() * closing_length *
                std::sqrt(polarisability[i]) * mean.transpose().lazyProduct(mean);
    }
  }

  const LineCurrents& lines_;
  const Matrix& currents_;
  const PointCurrents& others_;
  const Bar& bar_;
  int number_;
  bool is_floating_, is_wide_across_;
  double width_, thickness_, area_, perimeter_;
};

}  // namespace

MissedEddyCurrents missed_eddy_currents(const SegmentGraph& graph, const Matrix& currents,
                                        const std::vector<double>& frequencies,
                                        const PointCurrents& others) {
  constexpr size_t bars_worth_threads = 50;
  const Matrix zero = Matrix::Zero(currents.cols(), currents.cols());
  MissedEddyCurrents missed{zero, {frequencies.size(), zero}};
  const LineCurrents lines(graph.bars);
  const int count = static_cast<int>(graph.bars.size());
#pragma omp parallel for ordered schedule(static, 1) if (count > bars_worth_threads)
  for (int k = 0; k < count; ++k) {
    const BarSamples samples(lines, currents, others, graph.bars[k], k);
#pragma omp ordered
    {
      missed.inductance += samples.energy;
      for (size_t i = 0; i < frequencies.size(); ++i)
        missed.resistance[i] += samples.sheet_resistance(frequencies[i]) * samples.loss;
    }
  }
  return missed;
}

}  // namespace stray::peec
