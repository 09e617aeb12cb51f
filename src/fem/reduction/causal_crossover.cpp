#include "fem/reduction/causal_crossover.h"

#include "driver/sampling.h"
#include "linalg/kernels/dense.h"
#include "problem/constants.h"
#include "stray/detail/semidefinite_fit.h"

namespace stray {
namespace {

// In decades beyond a crossover: where the correction starts to fade, where it ends, and how far
// the samples reach. Chosen; the netlist's error against the field solution tests them on each run.
constexpr double full_share = 0.6, no_share = 1.3, reach = 2.5;

}  // namespace

CausalCrossover::CausalCrossover(const Quasistatic& q) : q_(&q), top_(top_frequency(q.d.problem)) {
  const auto& groups = q.d.skin.groups;
  if (q.d.problem.conductors == Conductors::pec || q.fields.count() == 0 ||
      has_resonant_cores(q.d.problem) || top_ <= groups.front().crossover_start)
    return;
  const double beyond = std::pow(10, reach);
  const std::vector<double> frequencies =
      log_spaced(groups.front().crossover_start / beyond,
                 std::min(top_, beyond * groups.back().crossover_end), 12);
  poles_ = log_spaced(frequencies.front() / 3, 10 * frequencies.back(), 5);

  const Eigen::Index samples = std::ssize(frequencies), count = std::ssize(poles_) + 2;
  ComplexMatrix basis(samples, count), values(samples, q.fields.count() * q.fields.count());
  for (Eigen::Index k = 0; k < samples; ++k) {
    // Errors count against R, which grows as the root of the frequency once the skin has formed.
    const double frequency = frequencies[k];
    const double weight =
        (10 - 9 * share(frequency)) / std::sqrt(1 + frequency / groups.front().crossover_start);
    basis.row(k) = weight * functions(frequency);
    values.row(k) = weight * q.multiport->impedance(frequency).reshaped().transpose();
  }
  // Ridge regression: without it, huge terms outside the band would imitate the noncausal part
  // inside it.
  Matrix normal = (basis.adjoint() * basis).real();
  normal.diagonal().tail(poles_.size()).array() += 1e-4;
  coefficients_ = solve_dense(normal.cast<Complex>(),
                              Matrix((basis.adjoint() * values).real()).cast<Complex>());
  limit_strength(log_spaced(frequencies.front(), frequencies.back(), 20));
  // Every element of a reduced circuit is positive, so it could not follow the rest of the blend.
  if (strength_ < 1 && q.d.problem.physics == Physics::darwin &&
      q.terminals.branches.size() > few_branches)
    keep_positive(frequencies, basis, values);
}

void CausalCrossover::keep_positive(const std::vector<double>& frequencies,
                                    const ComplexMatrix& basis, const ComplexMatrix& values) {
  // Far below the crossover X is a small part of Z, but L must still keep its DC value.
  const Vector for_reactance = (0.1 * q_->d.skin.groups.front().crossover_start /
                                Vector::Map(frequencies.data(), basis.rows()).array())
                                   .max(1);
  const auto stacked = [&](const ComplexMatrix& a) {
    return (Matrix(2 * a.rows(), a.cols()) << a.real(), for_reactance.asDiagonal() * a.imag())
        .finished();
  };
  coefficients_ = fitting::semidefinite_fit(stacked(basis), stacked(values), 2).cast<Complex>();
  strength_ = 1, widening_ = reach - no_share;
}

void CausalCrossover::limit_strength(const std::vector<double>& frequencies) {
  // R and −L of each branch, before and after the whole change.
  const auto rising = [&](const ComplexMatrix& z, double frequency) {
    const Eigen::VectorXcd self = z.diagonal().head(q_->terminals.conducting_branches);
    return (Vector(2 * self.size()) << self.real(), -self.imag() / frequency).finished();
  };
  Vector blend, causal;
  double most = 1;
  for (const double frequency : frequencies) {
    const ComplexMatrix z = q_->multiport->impedance(frequency);
    const Vector next_blend = rising(z, frequency), next = rising(changed(z, frequency), frequency);
    for (Eigen::Index i = 0; i < blend.size(); ++i) {
      const double before = next_blend(i) - blend(i), after = next(i) - causal(i);
      if (before > 0 && after < 0.2 * before)
        most = std::min(most, 0.8 * before / (before - after));
    }
    blend = next_blend, causal = next;
  }
  strength_ = most;
}

double CausalCrossover::share(double frequency) const {
  double decades = no_share;
  for (const SkinGroup& group : q_->d.skin.groups) {
    if (group.crossover_start >= top_) continue;
    decades = std::min(decades, std::log10(std::max(group.crossover_start / frequency,
                                                    frequency / group.crossover_end)) -
                                    widening_);
  }
  return 0.5 + 0.5 * std::cos(pi * std::max(0.0, decades - full_share) / (no_share - full_share));
}

ComplexMatrix CausalCrossover::functions(double frequency) const {
  const double unit = q_->d.skin.groups.front().crossover_start;
  const Complex s(0, frequency);
  ComplexMatrix row(1, poles_.size() + 2);
  row(0) = 1;
  row(1) = s / std::sqrt(unit * poles_.back());
  for (int k = 2; const double pole : poles_)
    row(k++) = std::sqrt(1 + pole / unit) * s / (s + pole);
  return row;
}

ComplexMatrix CausalCrossover::changed(const ComplexMatrix& blend, double frequency) const {
  if (poles_.empty() || frequency > top_) return blend;
  const ComplexMatrix causal = functions(frequency) * coefficients_;
  return blend +
         strength_ * share(frequency) * (causal.reshaped(blend.rows(), blend.cols()) - blend);
}

ComplexMatrix CausalCrossover::multiport(double frequency) const {
  return changed(q_->multiport->impedance(frequency), frequency);
}

void CausalCrossover::correct(ImpedanceSamples& samples) const {
  for (size_t k = 0; k < samples.z.size() && !poles_.empty(); ++k) {
    const double frequency = samples.frequencies[k];
    if (share(frequency) < 1e-12) continue;
    const ComplexMatrix blend = q_->multiport->impedance(frequency);
    samples.z[k] +=
        q_->on_branches(frequency, changed(blend, frequency)) - q_->on_branches(frequency, blend);
  }
}

}  // namespace stray
