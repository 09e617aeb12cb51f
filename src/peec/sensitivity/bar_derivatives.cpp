#include "peec/sensitivity/bar_derivatives.h"

#include <map>

#include "driver/variations.h"
#include "linalg/kernels/dense.h"
#include "peec/kernels/near_pairs.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// The strain of a pair of bars in a central difference. Chosen: the quadrature rules err by up to
/// 2e-3, and jump by that much from one to another, so the step cannot be small.
constexpr double pair_strain = 0.03;

/// Beyond this many times their larger section, six lines represent a bar's equivalent filaments.
/// Chosen.
constexpr double lines_suffice = 3;

/// Beyond this many times their longest side, a point represents a bar. The strips of one plane may
/// be closer, since their sections have no moment toward each other. Chosen.
constexpr double points_suffice = 20, points_suffice_in_plane = 3.3;

/// Filaments that carry a bar's current.
struct Bundle {
  std::vector<EquivalentFilament> equivalents;
  ComplexMatrix currents;  ///< equivalent filaments × ports
};

/// Lines whose currents have the same moments over the section, up to the second.
Bundle as_six_lines(const Filament& bar, const Bundle& whole) {
  constexpr int count = 6;
  if (whole.equivalents.size() <= count) return whole;
  const auto moments_of = [&](const std::vector<EquivalentFilament>& equivalents) {
    Matrix moments(count, equivalents.size());
    for (int k = 0; const auto& [center, half] : equivalents) {
      const double x = center[0] / bar.half[1], y = center[1] / bar.half[2];
      moments.col(k++) << 1, x, y, x * y, x * x + std::pow(half[0] / bar.half[1], 2) / 3,
          y * y + std::pow(half[1] / bar.half[2], 2) / 3;
    }
    return moments;
  };
  std::vector<EquivalentFilament> lines;
  for (int k = 0; k < count; ++k) {
    const double angle = 2 * pi * k / (count - 1), radius = k == 0 ? 0 : 1;
    lines.push_back(
        {{radius * bar.half[1] * std::cos(angle), radius * bar.half[2] * std::sin(angle)},
         {1e-3 * bar.half[1], 1e-3 * bar.half[2]}});
  }
  return {lines, solve_dense(moments_of(lines).cast<Complex>(),
                             moments_of(whole.equivalents) * whole.currents)};
}

/// The vector of the angle by which a bar has turned.
Point turn_of(const Filament& from, const Filament& to) {
  return cross(from.along, to.along) + dot(cross(from.across, to.across), from.along) * from.along;
}

/// The derivatives of the partial inductances' energy, in metres × amperes².
class PairDerivatives {
 public:
  PairDerivatives(const LoadedBars& loaded, const std::vector<BarMotion>& motions)
      : loaded_(loaded), motions_(motions) {
    for (size_t k = 0; k < loaded.graph.bars.size(); ++k) {
      const Filament& shape = loaded.graph.bars[k].shape;
      whole_.push_back({loaded.sections[k].equivalents, loaded.currents(k)});
      lines_.push_back(as_six_lines(shape, whole_.back()));
      nets_.emplace_back(whole_.back().currents.colwise().sum());
      moves_.push_back(std::ranges::any_of(motions, [&](const BarMotion& motion) {
        const Filament& moved = motion.bars[k].shape;
        return moved.center != shape.center || moved.half != shape.half ||
               moved.along != shape.along || moved.across != shape.across;
      }));
    }
  }

  /// Adds the pairs of bar `a` with itself and with each bar before it.
  void add_row(int a, Derivatives& derivatives) const {
    const Filament& first = shape(a);
    ComplexMatrix far = ComplexMatrix::Zero(std::ssize(motions_), nets_[a].size());
    for (int b = 0; b <= a; ++b) {
      if (!moves_[a] && !moves_[b]) continue;
      const Filament& second = shape(b);
      const Bar &own = loaded_.graph.bars[a], &other = loaded_.graph.bars[b];
      const bool in_one_plane = own.profile == Profile::slab && own.body == other.body;
      if (in_one_plane && std::abs(dot(first.along, second.along)) < 1e-9) continue;
      const double longest =
          2 * std::max(std::ranges::max(first.half), std::ranges::max(second.half));
      if (norm(first.center - second.center) <
          longest * (in_one_plane ? points_suffice_in_plane : points_suffice)) {
        add_pair(a, b, derivatives);
        continue;
      }
      const double before = as_points(first, second);
      for (int p = 0; const BarMotion& motion : motions_)
        far.row(p++) += 2 * (as_points(motion.bars[a].shape, motion.bars[b].shape) - before) /
                        motion.step * nets_[b];
    }
    for (Eigen::Index p = 0; p < far.rows(); ++p)
      derivatives[p] += nets_[a].transpose() * far.row(p);
  }

 private:
  const Filament& shape(int bar) const { return loaded_.graph.bars[bar].shape; }

  bool changes_section(int bar, const BarMotion& motion) const {
    const Point &old = shape(bar).half, &now = motion.bars[bar].shape.half;
    return std::abs(now[1] / old[1] - 1) + std::abs(now[2] / old[2] - 1) > least_strain;
  }

  static double as_points(const Filament& a, const Filament& b) {
    return 4 * a.half[0] * b.half[0] * dot(a.along, b.along) / norm(a.center - b.center);
  }

  /// The largest relative change that a step makes in a pair whose axes are `distance` apart.
  double strain_of(int a, int b, const BarMotion& motion, double distance) const {
    const Filament &first = shape(a), &second = shape(b), &first_moved = motion.bars[a].shape,
                   &second_moved = motion.bars[b].shape;
    const Point offset = second.center - first.center, turn = turn_of(first, first_moved);
    const Point slip = second_moved.center - first_moved.center - offset - cross(turn, offset);
    const double twist = norm(turn_of(second, second_moved) - turn);
    const double reach = std::max(
        distance, std::min({first.half[1], first.half[2], second.half[1], second.half[2]}));
    // Bars that meet at a joint stay joined, however far their middles move.
    double strain =
        std::max(twist, (norm(slip) + twist * second.half[0]) /
                            (distance < 1e-3 * reach ? reach + norm(offset) / 2 : reach));
    for (int k = 0; k < 3; ++k)
      strain = std::max({strain, std::abs(first_moved.half[k] / first.half[k] - 1),
                         std::abs(second_moved.half[k] / second.half[k] - 1)});
    return strain;
  }

  /// Equivalent filaments of `a` × those of `b`. A bar with itself has only its lower triangle,
  /// doubled.
  Matrix integrals(int a, int b, const std::vector<Bundle>& bundles, const BarMotion& motion,
                   double steps) const {
    const auto filaments_of = [&](int bar) {
      const Bar &own = loaded_.graph.bars[bar], moved = extrapolated(own, motion.bars[bar], steps);
      std::vector<Filament> filaments;
      for (const EquivalentFilament& equivalent : bundles[bar].equivalents)
        filaments.push_back(moved_equivalent(own, moved, equivalent));
      return filaments;
    };
    const std::vector<Filament> rows = filaments_of(a), columns = filaments_of(b);
    Matrix values = Matrix::Zero(std::ssize(rows), std::ssize(columns));
    // Five lines are ten times faster than Gauss's rule, and follow all but a change of section.
    const bool is_parallel = norm(cross(shape(a).along, shape(b).along)) < 0.1;
    NearPairs pairs(is_parallel || changes_section(a, motion) || changes_section(b, motion)
                        ? loaded_.rule
                        : NearRule::rayleigh,
                    PartialInductances::Weight::cosine);
    for (int i = 0; i < values.rows(); ++i) {
      for (int j = 0; j < (a == b ? i + 1 : values.cols()); ++j)
        pairs.set(rows[i], columns[j], &values(i, j));
    }
    pairs.finish();
    if (a == b) values.diagonal() /= 2;
    return 2 * values;
  }

  void add_pair(int a, int b, Derivatives& derivatives) const {
    const Filament &first = shape(a), &second = shape(b);
    const double distance = distance_between(first.center, first.half[0] * first.along,
                                             second.center, second.half[0] * second.along);
    const auto& bundles =
        distance > lines_suffice * std::max(first.section_size(), second.section_size()) ? lines_
                                                                                         : whole_;
    for (size_t p = 0; p < motions_.size(); ++p) {
      const double strain = strain_of(a, b, motions_[p], distance);
      if (strain < least_strain) continue;
      const double steps = pair_strain / strain;
      const Matrix change = integrals(a, b, bundles, motions_[p], steps) -
                            integrals(a, b, bundles, motions_[p], -steps);
      derivatives[p] += bundles[a].currents.transpose() * (change * bundles[b].currents) /
                        (2 * steps * motions_[p].step);
    }
  }

  /// Below this, the pair has moved rigidly, apart from rounding.
  static constexpr double least_strain = 1e-11;

  const LoadedBars& loaded_;
  const std::vector<BarMotion>& motions_;
  std::vector<Bundle> whole_, lines_;
  std::vector<Eigen::RowVectorXcd> nets_;
  std::vector<bool> moves_;
};

/// What a change of a bar's mitres adds to its own loss and inductance: each equivalent filament's
/// share of those, times the rate at which it grows against the bar.
void add_mitre_derivatives(const LoadedBars& loaded, size_t k,
                           const std::vector<BarMotion>& motions, Complex s, bool is_lossy,
                           Derivatives& derivatives) {
  const Bar& bar = loaded.graph.bars[k];
  const Section& section = loaded.sections[k];
  if (bar.mitres == std::array<Point, 2>{}) return;
  const ComplexMatrix amperes = Matrix(amperes_in_equivalents(bar, section)).cast<Complex>(),
                      &x = loaded.basis_functions[k], currents = amperes * x;
  const ComplexMatrix voltages = solve_dense(
      amperes * amperes.transpose(),
      amperes * ((is_lossy ? 1.0 : 0.0) * x + s * (section.time_constants.asDiagonal() * x)));
  Vector rates(section.equivalents.size());
  for (size_t p = 0; p < motions.size(); ++p) {
    const Bar& moved = motions[p].bars[k];
    for (int c = 0; const EquivalentFilament& equivalent : section.equivalents) {
      const Filament now = moved_equivalent(bar, moved, equivalent);
      rates[c++] = std::log(now.half[0] / moved.length() * bar.length() /
                            current_filament(bar, equivalent).half[0]) /
                   motions[p].step;
    }
    derivatives[p] += currents.transpose() * rates.asDiagonal() * voltages;
  }
}

/// Each bar's loss, and the inductance that its equivalent filaments miss.
void add_own_derivatives(const LoadedBars& loaded, const std::vector<BarMotion>& motions, Complex s,
                         bool is_lossy, Derivatives& derivatives) {
  std::map<int, Matrix> by_aspect;
  for (size_t k = 0; k < loaded.graph.bars.size(); ++k) {
    const Bar& bar = loaded.graph.bars[k];
    const Section& section = loaded.sections[k];
    const ComplexMatrix &x = loaded.basis_functions[k], currents = loaded.currents(k);
    add_mitre_derivatives(loaded, k, motions, s, is_lossy, derivatives);
    const ComplexMatrix loss = x.transpose() * x,
                        missed = x.transpose() * section.time_constants.asDiagonal() * x;
    const ComplexMatrix of_faces = 2 * section.face_inductance * bar.length() *
                                   currents.row(0).transpose() *
                                   (currents.colwise().sum() - currents.row(0));
    for (size_t p = 0; p < motions.size(); ++p) {
      const Bar& moved = motions[p].bars[k];
      const auto rate = [&](double now, double before) {
        return now == before ? 0 : std::log(now / before) / motions[p].step;
      };
      const double longer = rate(moved.length(), bar.length()),
                   wider = rate(moved.shape.half[1], bar.shape.half[1]),
                   thicker = rate(moved.shape.half[2], bar.shape.half[2]);
      if (is_lossy)
        derivatives[p] +=
            (longer - wider - thicker - rate(moved.conductivity, bar.conductivity)) * loss;
      derivatives[p] +=
          s * (longer + (bar.profile == Profile::slab ? thicker - wider : 0)) * missed;
      derivatives[p] +=
          s * (rate(moved.face_density(), bar.face_density()) + (wider + thicker) / 2) * of_faces;
      if (section.basis_in_modes.empty() || std::abs((wider - thicker) * motions[p].step) < 1e-11)
        continue;
      Matrix& own = by_aspect[loaded.sections.of_bar[k]];
      if (own.size() == 0) own = aspect_derivatives(bar, *loaded.sections.resolution, section);
      derivatives[p] += s * (wider - thicker) / 2.0 * (x.transpose() * own * x);
    }
  }
}

}  // namespace

Derivatives bar_derivatives(const LoadedBars& loaded, const std::vector<BarMotion>& motions,
                            Complex s, bool is_lossy) {
  const PairDerivatives pairs(loaded, motions);
  Derivatives derivatives =
      sum_derivatives(static_cast<int>(loaded.graph.bars.size()), std::ssize(motions),
                      loaded.basis_functions[0].cols(),
                      [&](int bar, Derivatives& sum) { pairs.add_row(bar, sum); });
  for (ComplexMatrix& slope : derivatives) slope *= s * mu0 / (4 * pi);
  add_own_derivatives(loaded, motions, s, is_lossy, derivatives);
  return derivatives;
}

}  // namespace stray::peec
