// Each point is predicted from its two neighbours along an axis. The error of linear interpolation
// is (x − a)(b − x) f″ / 2, so that gives f″, and then the error in the middle of each interval.
#include "family_accuracy.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "stray/text.h"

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
  a.mesh = geometric(a.mesh, b.mesh), a.inductance = coupled(a.inductance, b.inductance);
  for (size_t k = 0; k < a.ladder.size(); ++k)
    a.ladder[k] = {geometric(a.ladder[k].resistance, b.ladder[k].resistance),
                   coupled(a.ladder[k].inductance, b.ladder[k].inductance)};
  return a;
}

/// Of each branch and loop, at the values' frequency and at DC.
Errors errors_of(const LumpedModel& model, const LumpedValues& values) {
  const Eigen::Index count = values.inductance.rows();
  Eigen::MatrixXcd currents = Eigen::MatrixXcd::Identity(count, count + values.loops.cols());
  if (values.loops.size() > 0) currents.rightCols(values.loops.cols()) = values.loops;
  const auto error = [&](const MatrixXd& got, const MatrixXd& wanted) {
    double worst = 0;
    for (const auto& current : currents.colwise()) {
      if (const double whole = std::abs(current.dot(wanted * current)); whole > 0)
        worst = std::max(worst, std::abs(current.dot((got - wanted) * current)) / whole);
    }
    return worst;
  };
  const double frequency = std::max(values.frequency, 1e-3);
  const Eigen::MatrixXcd z = model.series_at(frequency);
  return {error(z.imag() / (2 * std::numbers::pi * frequency), values.inductance),
          std::max(error(z.real(), values.resistance),
                   error(model.series_at(0).real(), values.resistance_at_dc))};
}

/// A round number near the middle of an interval, if one is allowed there.
std::optional<double> middle_of(const FamilyAxis& axis, size_t interval) {
  const double low = axis.values[interval], high = axis.values[interval + 1],
               middle = is_logarithmic(axis) ? std::sqrt(low * high) : (low + high) / 2;
  if (axis.is_count)
    return high - low > 1 && axis.words.empty()
               ? std::optional(std::max(std::round(middle), low + 1))
               : std::nullopt;
  const double step = std::pow(10.0, std::floor(std::log10((high - low) / 4)));
  return to_number(fmt::format("{:.10g}", step * std::round(middle / step)));
}

/// The largest errors in the middle of each interval of an axis. With two values, they are the whole
/// change between them.
std::vector<Errors> interval_errors(const Family& family, const std::vector<LumpedModel>& models,
                                    const FamilyAxis& axis, size_t stride) {
  const std::vector<double> x = places_of(axis);
  std::vector<Errors> errors(x.size() - 1, Errors::Zero());
  for (size_t member = 0; member < models.size(); ++member) {
    const size_t k = member / stride % x.size();
    const LumpedValues& values = family.members[member].second;
    if (x.size() == 2 && k == 1)
      errors[0] = errors[0].max(errors_of(models[member - stride], values));
    if (k == 0 || k + 1 == x.size()) continue;
    const double before = x[k] - x[k - 1], after = x[k + 1] - x[k];
    const Errors own =
        errors_of(between(models[member - stride], models[member + stride], before / (before + after)),
                  values);
    errors[k - 1] = errors[k - 1].max(own * before / (4 * after));
    errors[k] = errors[k].max(own * after / (4 * before));
  }
  for (size_t k = 0; k < errors.size(); ++k) {
    if (!middle_of(axis, k)) errors[k].setZero();
  }
  return errors;
}

}  // namespace

bool is_logarithmic(const FamilyAxis& axis) {
  return axis.values.front() > 0 && axis.words.empty() && axis.unit != "°C";
}

std::vector<double> places_of(const FamilyAxis& axis) {
  std::vector<double> places = axis.values;
  for (double& place : places) place = is_logarithmic(axis) ? std::log(place) : place;
  return places;
}

FamilyAccuracy accuracy_of(const Family& family, const std::vector<LumpedModel>& models) {
  const Errors allowed{family_error_in_l, family_error_in_r};
  Errors total = Errors::Zero();
  for (size_t k = 0; k < models.size(); ++k)
    total = total.max(errors_of(models[k], family.members[k].second));
  FamilyAccuracy accuracy;
  std::vector<std::vector<Errors>> by_axis;
  double varying = 0;
  for (size_t stride = models.size(); const FamilyAxis& axis : family.axes) {
    stride /= axis.values.size();
    Errors worst = Errors::Zero();
    for (const Errors& own : by_axis.emplace_back(interval_errors(family, models, axis, stride)))
      worst = worst.max(own);
    varying += (worst > 0).any() ? 1 : 0;
    if (axis.values.size() == 2 && (worst > allowed).any()) {
      accuracy.is_estimated = false;
    } else {
      total += worst;
    }
  }
  accuracy.l = total(0), accuracy.r = total(1);
  const Errors each = (total > allowed).any() ? Errors(allowed / varying) : allowed;
  for (size_t axis = 0; axis < by_axis.size(); ++axis) {
    std::vector<double>& wanted = accuracy.wanted.emplace_back();
    for (size_t k = 0; k < by_axis[axis].size(); ++k) {
      if ((by_axis[axis][k] > each).any()) wanted.push_back(*middle_of(family.axes[axis], k));
    }
  }
  return accuracy;
}

}  // namespace stray::netlist
