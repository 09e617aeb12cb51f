#include "impedance/impedance_problem.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace stray::fitting {
namespace {

/// The median of each column within a factor of 1.5 in frequency. Each sample is weighted by the
/// interval that it covers, since samples cluster around resonances.
MatrixXd running_median(const MatrixXd& values, const VectorXd& omega) {
  const Index last = omega.size() - 1;
  MatrixXd medians = values;
  std::vector<std::pair<double, double>> window;
  for (Index k = 0, low = 0, high = 0; k <= last; ++k) {
    while (low + 1 < k && 1.5 * omega(low + 1) < omega(k)) ++low;
    while (high < last && omega(high) < 1.5 * omega(k)) ++high;
    for (Index column = 0; column < values.cols(); ++column) {
      window.clear();
      double half = 0;
      for (Index j = low; j <= high; ++j) {
        const double stretch =
            (omega(std::min(j + 1, high)) - omega(std::max(j - 1, low))) / omega(j);
        window.emplace_back(values(j, column), stretch);
        half += stretch / 2;
      }
      std::ranges::sort(window);
      for (const auto& [value, stretch] : window) {
        medians(k, column) = value;
        if ((half -= stretch) <= 0) break;
      }
    }
  }
  return medians;
}

/// `values` is samples × responses, with the 1/s term.
ErrorScales scales_of(const MatrixXcd& values, const ImpedanceProblem& problem) {
  const Structure structure = problem.structure;
  const Index last = values.rows() - 1;
  const MatrixXd floor = (problem.resolution * values.cwiseAbs()).cwiseMax(1e-100);
  const MatrixXd reactance = values.imag().cwiseAbs();
  ErrorScales scales{values.real().cwiseAbs().cwiseMax(floor), reactance.cwiseMax(floor)};
  if (structure != Structure::resistive_inductive) {
    // Where X passes through zero, its surroundings give the size, or at a peak, R does.
    const MatrixXd around = 0.3 * running_median(reactance, problem.omega);
    const MatrixXd neighbours = reactance.topRows(std::max<Index>(last - 1, 0))
                                    .cwiseMin(reactance.bottomRows(std::max<Index>(last - 1, 0)));
    scales.reactance = scales.reactance.cwiseMax(around);
    auto inner = scales.reactance.middleRows(std::min<Index>(last, 1), neighbours.rows());
    inner = inner.cwiseMax(0.5 * neighbours);
  }
  if (structure == Structure::lossless) {
    scales.resistance = scales.reactance;
  } else if (problem.lossless_at_dc()) {
    // The model's terms, which are as large as Z at the top of the band, cancel to give R = 0.
    scales.resistance =
        scales.resistance.cwiseMax(1e-9 * scales.reactance.row(last).replicate(last + 1, 1));
  }
  for (Index k = 0; const double weight : problem.weights)
    scales.resistance.row(k) /= weight, scales.reactance.row(k++) /= weight;
  return scales;
}

/// The impedance of each branch, and of the sum and the difference of each two.
VectorXcd loops_of(const MatrixXcd& z) {
  MatrixXcd loops = z;
  for (Index column = 0; column < z.cols(); ++column) {
    for (Index row = 0; row < z.rows(); ++row) {
      if (row == column) continue;
      const Complex mutual = z(row, column) + z(column, row);
      loops(row, column) = z(row, row) + z(column, column) + (row < column ? mutual : -mutual);
    }
  }
  return loops.reshaped();
}

MatrixXcd congruent(const MatrixXcd& z, const MatrixXd& basis) {
  const MatrixXd real = z.real(), imaginary = z.imag();
  MatrixXcd result(z.rows(), z.cols());
  result.real() = basis.transpose() * real * basis;
  result.imag() = basis.transpose() * imaginary * basis;
  return result;
}

/// Currents that diagonalise `first`, and `second` too if it is positive definite.
MatrixXd modes_of(const MatrixXd& first, const MatrixXd& second) {
  const Index n = first.rows();
  if (n == 0) return {};
  MatrixXd basis = MatrixXd::Identity(n, n);
  if (const auto root = cholesky(second)) {
    basis = solve_upper(*root, basis);
  } else if (first.diagonal().minCoeff() > 0) {
    basis.diagonal() = first.diagonal().cwiseSqrt().cwiseInverse();
  }
  basis *= symmetric_eigenpairs(basis.transpose() * first * basis).vectors;
  return basis.colwise().normalized();
}

Structure structure_of(const std::vector<MatrixXcd>& samples, const MatrixXd& r_dc,
                       double resolution) {
  bool lossless = r_dc.isZero(0), inductive = r_dc.rows() == samples[0].rows();
  for (size_t k = 0; k < samples.size(); ++k) {
    const VectorXcd self = samples[k].diagonal(), before = samples[k - (k > 0)].diagonal();
    lossless &= (self.real().array().abs() <= 0.1 * resolution * self.array().abs()).all();
    // With capacitance inside a conductor, as in a closed shield, X does not stay positive.
    inductive &= (self.imag().array() >= 0).all() &&
                 (self.real().array() >= 0.99 * before.real().array()).all();
  }
  return lossless    ? Structure::lossless
         : inductive ? Structure::resistive_inductive
                     : Structure::general;
}

bool on_lossless_resonance(const ImpedanceData& data, double frequency) {
  return std::ranges::any_of(data.resonances, [&](const KnownResonance& resonance) {
    return resonance.quality > 1e9 && std::abs(frequency / resonance.frequency - 1) < 1e-7;
  });
}

}  // namespace

ImpedanceProblem::ImpedanceProblem(const ImpedanceData& data, double least_share, bool general)
    : resolution(least_share), conducting(data.r_dc.rows()) {
  std::vector<double> frequencies;
  for (size_t k = 0; k < data.frequencies.size(); ++k) {
    if (!(data.frequencies[k] > 0) || on_lossless_resonance(data, data.frequencies[k])) continue;
    if (!data.z.at(k).allFinite()) throw std::invalid_argument("an impedance is not finite");
    frequencies.push_back(data.frequencies[k]);
    if (!data.weights.empty()) weights.push_back(data.weights.at(k));
    branch_samples.push_back((data.z[k] + data.z[k].transpose()) / 2);
  }
  if (frequencies.empty()) throw std::invalid_argument("a fit needs an impedance above 0 Hz");
  const Index ports = branch_samples[0].rows(), capacitive = ports - conducting;
  const Index samples = std::ssize(frequencies);
  if (capacitive < 0 || (capacitive > 0 && data.elastance.rows() != ports)) {
    throw std::invalid_argument("each branch needs a resistance at DC or an elastance");
  }
  unit = 2 * std::numbers::pi * frequencies.back();
  omega = VectorXd::Map(frequencies.data(), samples) / frequencies.back();
  entries = Entries(ports, true);
  const MatrixXd resistance = (data.r_dc + data.r_dc.transpose()) / 2;
  structure = structure_of(branch_samples, resistance, resolution);
  if (general && structure == Structure::resistive_inductive) structure = Structure::general;

  MatrixXd elastance = MatrixXd::Zero(ports, ports), modes = elastance;
  branch_elastance = elastance;
  if (capacitive > 0) {
    elastance = (data.elastance + data.elastance.transpose()) / 2;
    const MatrixXd block = elastance.bottomRightCorner(capacitive, capacitive);
    branch_elastance.bottomRightCorner(capacitive, capacitive) = block;
    modes.bottomRightCorner(capacitive, capacitive) = modes_of(block, 0 * block);
  }
  const MatrixXd loops =
      modes_of(branch_samples[0].imag().topLeftCorner(conducting, conducting), resistance);
  modes.topLeftCorner(conducting, conducting) = loops;
  to_branches = inverse(modes);
  r_dc = loops.transpose() * resistance * loops;

  values.resize(samples, entries.size());
  MatrixXcd whole(samples, ports);
  for (Index k = 0; k < samples; ++k) {
    MatrixXcd rest = branch_samples[k];
    whole.row(k) = congruent(rest, modes).diagonal();
    rest.imag() += elastance / (unit * omega(k));
    values.row(k) = entries.pack(congruent(rest, modes));
  }
  scales = scales_of(whole, *this);
}

RationalModel ImpedanceProblem::model(const Expansion& expansion) const {
  Expansion branches = expansion;
  for (Index k = 0; k < expansion.coefficients.rows(); ++k) {
    branches.set_matrix(k, to_branches.transpose() * expansion.matrix(k) * to_branches);
  }
  RationalModel result = branches.model(unit);
  result.inverse = branch_elastance;
  return result;
}

ImpedanceJudge::ImpedanceJudge(const ImpedanceProblem& problem) : problem_(problem) {
  MatrixXcd loops(problem.omega.size(), problem.to_branches.size());
  for (Index k = 0; k < loops.rows(); ++k) loops.row(k) = loops_of(problem.branch_samples[k]);
  loop_scales_ = scales_of(loops, problem);
  loop_magnitudes_ = loops.cwiseAbs().cwiseMax(loop_scales_.reactance);
}

ImpedanceErrors ImpedanceJudge::operator()(const Expansion& model) const {
  const MatrixXcd differences = model.sampled(problem_.omega) - problem_.values;
  if (!differences.allFinite()) return {INFINITY, INFINITY, INFINITY};
  MatrixXcd loops(loop_magnitudes_.rows(), loop_magnitudes_.cols());
  for (Index k = 0; k < loops.rows(); ++k) {
    loops.row(k) =
        loops_of(congruent(problem_.entries.unpack(differences.row(k)), problem_.to_branches));
  }
  ImpedanceErrors errors;
  const auto include = [&](const MatrixXcd& values, const ErrorScales& scales) {
    const MatrixXd real = values.real().cwiseAbs(), imaginary = values.imag().cwiseAbs();
    errors.resistance =
        std::max(errors.resistance, real.cwiseQuotient(scales.resistance).maxCoeff());
    errors.reactance =
        std::max(errors.reactance, imaginary.cwiseQuotient(scales.reactance).maxCoeff());
  };
  include(loops, loop_scales_);
  include(differences.leftCols(problem_.entries.ports()), problem_.scales);
  errors.magnitude =
      std::sqrt(loops.cwiseAbs2().cwiseQuotient(loop_magnitudes_.cwiseAbs2()).maxCoeff());
  return errors;
}

}  // namespace stray::fitting
