// Each point is predicted from its two neighbours along an axis. The error of linear interpolation
// is (x − a)(b − x) f″ / 2, so that gives f″, and then the error in the middle of each interval.
#include "family_accuracy.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stray/text.h"
#include "stray/units.h"

namespace stray::netlist {
namespace {

using Eigen::MatrixXd;

/// Relative: in L and in R.
using Errors = Eigen::Array2d;

/// The subcircuit at the share `t` of the way from a to b.
LumpedModel between(LumpedModel a, const LumpedModel& b, double t) {
  const auto geometric = [&](const MatrixXd& one, const MatrixXd& other) -> MatrixXd {
    return one.array().pow(1 - t) * other.array().pow(t);
  };
  const auto coupled = [&](const MatrixXd& one, const MatrixXd& other) -> MatrixXd {
    const Eigen::VectorXd own = geometric(one.diagonal(), other.diagonal());
    const auto moved = [&](const MatrixXd& matrix) -> MatrixXd {
      const Eigen::VectorXd scales = own.cwiseQuotient(matrix.diagonal()).cwiseSqrt();
      return scales.asDiagonal() * matrix * scales.asDiagonal();
    };
    return (1 - t) * moved(one) + t * moved(other);
  };
  a.set_mesh(geometric(a.mesh, b.mesh));
  a.inductance = coupled(a.inductance, b.inductance);
  for (size_t k = 0; k < a.ladder.size(); ++k)
    a.ladder[k] = {geometric(a.ladder[k].resistance, b.ladder[k].resistance),
                   coupled(a.ladder[k].inductance, b.ladder[k].inductance)};
  return a;
}

/// Relative, with their signs: for each branch and loop, of L and R at the values' frequency and of
/// R at DC.
using Deviations = Eigen::ArrayX3d;

Deviations deviations_of(const LumpedModel& model, const LumpedValues& values) {
  const Eigen::Index count = values.inductance.rows();
  Eigen::MatrixXcd currents = Eigen::MatrixXcd::Identity(count, count + values.loops.cols());
  if (values.loops.size() > 0) currents.rightCols(values.loops.cols()) = values.loops;
  const auto deviation = [&](const MatrixXd& got, const MatrixXd& wanted) -> Eigen::ArrayXd {
    const Eigen::ArrayXd own = (currents.adjoint() * got * currents).diagonal().real(),
                         whole = (currents.adjoint() * wanted * currents).diagonal().real();
    return (whole > 0).select(own / whole - 1, 0);
  };
  const double frequency = std::max(values.frequency, nearly_dc);
  const Eigen::MatrixXcd z = model.series_at(frequency);
  Deviations all(currents.cols(), 3);
  all << deviation(z.imag() / angular(frequency), values.inductance),
      deviation(z.real(), values.resistance),
      deviation(model.series_at(0).real(), values.resistance_at_dc);
  return all;
}

Errors largest_of(const Deviations& deviations) {
  if (deviations.size() == 0) return Errors::Zero();
  return {deviations.col(0).abs().maxCoeff(), deviations.rightCols(2).abs().maxCoeff()};
}

/// A round number near the middle of an interval, if one is allowed there.
std::optional<double> middle_of(const FamilyAxis& axis, size_t interval) {
  const double low = axis.values[interval], high = axis.values[interval + 1],
               middle = axis.is_logarithmic ? std::sqrt(low * high) : (low + high) / 2;
  if (axis.is_count)
    return high - low > 1 && axis.words.empty()
               ? std::optional(std::max(std::round(middle), low + 1))
               : std::nullopt;
  const double step = std::pow(10.0, std::floor(std::log10((high - low) / 4)));
  return to_number(fmt::format("{:.10g}", step * std::round(middle / step)));
}

/// What interpolation along one axis adds.
struct AxisErrors {
  std::vector<Errors> by_interval;    ///< the largest in its middle
  std::vector<Deviations> by_member;  ///< in the middle of the wider interval beside it
};

/// With only two values, the whole change between them stands for the error, and no member has one.
AxisErrors errors_along(const Family& family, const std::vector<LumpedModel>& models,
                        const FamilyAxis& axis, size_t stride) {
  const std::vector<double> x = places_of(axis);
  const auto square = [&](size_t k) {
    return k < x.size() - 1 && middle_of(axis, k) ? std::pow(x[k + 1] - x[k], 2) / 4 : 0;
  };
  AxisErrors errors{std::vector<Errors>(x.size() - 1, Errors::Zero())};
  for (size_t member = 0; member < models.size() && x.size() > 1; ++member) {
    const size_t k = member / stride % x.size();
    if (x.size() == 2) {
      if (k == 1 && square(0) > 0)
        errors.by_interval[0] = errors.by_interval[0].max(
            largest_of(deviations_of(models[member - stride], family.members[member].second)));
      continue;
    }
    const size_t inner = std::clamp<size_t>(k, 1, x.size() - 2),
                 middle = member + inner * stride - k * stride;
    const double before = x[inner] - x[inner - 1], after = x[inner + 1] - x[inner];
    const Deviations curvature =
        deviations_of(
            between(models[middle - stride], models[middle + stride], before / (before + after)),
            family.members[middle].second) /
        (before * after);
    errors.by_member.emplace_back(curvature * std::max(square(k - 1), square(k)));
    for (const size_t interval : {k - 1, k}) {
      if (square(interval) > 0)
        errors.by_interval[interval] =
            errors.by_interval[interval].max(largest_of(curvature) * square(interval));
    }
  }
  return errors;
}

}  // namespace

std::vector<double> places_of(const FamilyAxis& axis) {
  std::vector<double> places = axis.values;
  for (double& place : places) place = axis.is_logarithmic ? std::log(place) : place;
  return places;
}

FamilyAccuracy accuracy_of(const Family& family, const std::vector<LumpedModel>& models) {
  const Errors allowed{family_error_in_l, family_error_in_r};
  FamilyAccuracy accuracy;
  std::vector<AxisErrors> by_axis;
  Errors of_pairs = Errors::Zero(), total = Errors::Zero();
  double varying = 0;
  for (size_t stride = models.size(); const FamilyAxis& axis : family.axes) {
    stride /= axis.values.size();
    const auto& own = by_axis.emplace_back(errors_along(family, models, axis, stride)).by_interval;
    varying += std::ranges::any_of(own, [](const Errors& one) { return (one > 0).any(); }) ? 1 : 0;
    if (own.size() != 1) continue;
    const bool is_small = (own[0] <= allowed).all();
    accuracy.is_estimated &= is_small;
    // Interpolation leaves at most a part of so small a change.
    if (is_small) of_pairs += own[0] / 4;
  }
  // Any axis may lie on a point, so errors of opposite signs do not cancel.
  for (size_t k = 0; k < models.size(); ++k) {
    Deviations above = deviations_of(models[k], family.members[k].second), below = above;
    for (const AxisErrors& axis : by_axis) {
      if (!axis.by_member.empty())
        above += axis.by_member[k].max(0), below += axis.by_member[k].min(0);
    }
    total = total.max(largest_of(above).max(largest_of(below)) + of_pairs);
  }
  accuracy.l = total(0), accuracy.r = total(1);
  const Errors each = (total > allowed).any() ? Errors(allowed / varying) : allowed;
  for (size_t axis = 0; axis < by_axis.size(); ++axis) {
    std::vector<double>& wanted = accuracy.wanted.emplace_back();
    for (size_t k = 0; k < by_axis[axis].by_interval.size(); ++k) {
      if ((by_axis[axis].by_interval[k] > each).any())
        wanted.push_back(*middle_of(family.axes[axis], k));
    }
  }
  return accuracy;
}

}  // namespace stray::netlist
