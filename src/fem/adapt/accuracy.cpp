#include "fem/adapt/accuracy.h"

#include <limits>

#include "fem/adapt/error_indicator.h"
#include "fem/domain/materials.h"
#include "linalg/kernels/dense.h"
#include "problem/constants.h"

namespace stray {
namespace {

using Kind = ErrorTarget::Kind;

/// Resonances up to this multiple of the band's top affect it. Chosen: one at three times the top
/// raises the reactance there by an eighth.
constexpr double near_band = 3;

/// The most that the reduced sweep may differ from `solver: direct`. The tests check this bound.
constexpr double least_error = 1e-5;

/// The largest share of L that lies inside metal with a surface impedance, where the internal X
/// equals R. In iron that is nearly all of it, and L is then no more accurate than the skin model.
double skin_share_of_inductance(const Quasistatic& q) {
  const double top = top_frequency(q.d.problem);
  const int n = q.terminals.conducting_branches;
  double most = 0;
  for (const SkinGroup& group : q.d.skin.groups) {
    if (group.crossover_end > top) continue;
    const ComplexMatrix z = q.multiport->impedance(group.crossover_end);
    Matrix loss = z.real().topLeftCorner(n, n);
    if (has_lossy_cores(q.d.problem))
      loss = q.eddy->metal_loss(
          group.crossover_end,
          q.multiport->field(group.crossover_end, ComplexMatrix::Identity(z.rows(), n)));
    most = std::max(most, largest_ratio(loss - q.multiport->r_dc().topLeftCorner(n, n),
                                        q.multiport->scale_of(z).topLeftCorner(n, n)));
  }
  return most;
}

double model_error_in_resistance(const Quasistatic& q) {
  return q.d.skin.groups.front().crossover_start < top_frequency(q.d.problem) ? skin_model_error
                                                                              : least_error;
}

/// The error that the mesh may add to the model error, as a root sum of squares.
double allowed_in_resistance(const Quasistatic& q) {
  const double whole = resistance_allowance * q.d.problem.accuracy;
  return whole * std::sqrt(std::max(0.25, 1 - std::pow(model_error_in_resistance(q) / whole, 2)));
}

class Assessor {
 public:
  explicit Assessor(const Quasistatic& solution)
      : q_(solution), problem_(solution.d.problem), top_(top_frequency(problem_)) {}

  std::vector<ErrorTarget> static_targets() && {
    if (q_.darwin) add_capacitance();
    add_magnetic(std::numeric_limits<double>::infinity(), ports_in_band());
    return std::move(targets_);
  }

  std::vector<ErrorTarget> targets_of_sweep() && {
    const Matrix conducting = Matrix::Identity(q_.fields.count(), q_.terminals.conducting_branches);
    if (has_lossy_cores(problem_)) add_core_frequencies(conducting);
    if (problem_.conductors == Conductors::pec) return std::move(targets_);
    add_conduction(conducting);
    add_magnetic(q_.multiport->static_frequency(), conducting);
    for (const SkinGroup& group : q_.d.skin.groups) {
      for (const double share : {0.2, 1.0}) {
        if (share * group.thin_skin_from < top_)
          add_magnetic(share * group.thin_skin_from, conducting);
      }
    }
    const size_t resolvable = targets_.size();
    if (top_ > 100 * q_.multiport->static_frequency()) add_magnetic(top_, ports_in_band());
    if (problem_.skin_effect == SkinEffect::volume &&
        top_ > q_.d.skin.groups.front().thin_skin_from) {
      for (size_t i = resolvable; i < targets_.size(); ++i)
        targets_[i].allowed = std::numeric_limits<double>::infinity();
    }
    return std::move(targets_);
  }

 private:
  /// A core's field changes most below the top of the band, where it resonates.
  void add_core_frequencies(const Matrix& ports) {
    if (problem_.conductors == Conductors::pec) add_magnetic(top_, ports);
    for (const double share : {0.2, 0.03, 0.004}) add_magnetic(share * top_, ports);
  }

  Matrix ports_in_band() const {
    const Matrix all = Matrix::Identity(q_.fields.count(), q_.fields.count());
    return side_by_side(
        all.leftCols(charges_matter() ? q_.branch_count() : q_.terminals.conducting_branches),
        all.middleCols(q_.branch_count(), resonances_that_matter()));
  }

  /// Whether the inductance in series with any capacitance shows in the band.
  bool charges_matter() const {
    return q_.darwin && q_.darwin->lowest_resonance(q_.multiport->l_pec()) < near_band * top_;
  }

  int resonances_that_matter() const {
    if (!q_.darwin) return 0;
    return static_cast<int>(std::ranges::count_if(q_.darwin->modes().resonances,
                                                  [&](double f) { return f < near_band * top_; }));
  }

  /// `value` is the quantity's own matrix on the cases of `form`.
  void add(Kind kind, const ErrorForm& form, const Matrix& value, const Space& space, Block fields,
           bool is_static = false) {
    const double error = largest_ratio(form.total, value);
    if (error <= 0) return;
    // Each case is weighted by the square of its relative error, so that the worst ones dominate.
    const Vector relative = form.total.diagonal().cwiseQuotient(value.diagonal());
    Vector by_element = form.by_element * relative.cwiseQuotient(value.diagonal());
    by_element *= error / by_element.sum();
    const double allowed = kind == Kind::resistance ? allowed_in_resistance(q_) : problem_.accuracy;
    targets_.push_back(
        {kind, error, allowed, std::move(by_element), &space, is_static, std::move(fields)});
  }

  void add_capacitance() {
    const Electrostatics& statics = q_.darwin->statics();
    Block potentials = statics.unit_charge_potentials();
    if (q_.d.boundary == OuterBoundary::magnetic) {
      potentials =
          (potentials.colwise() - potentials.col(0)).rightCols(potentials.cols() - 1).eval();
    }
    potentials =
        side_by_side(potentials, q_.darwin->modes().potentials.leftCols(resonances_that_matter()));
    potentials = statics.orthonormalised(potentials);
    if (potentials.cols() == 0) return;
    add(Kind::capacitance, potential_error(q_.d, permittivity(problem_), potentials, true),
        Matrix::Identity(potentials.cols(), potentials.cols()), q_.d.scalars, potentials, true);
  }

  void add_conduction(const Matrix& ports) {
    const Matrix cases =
        ports * gram_orthonormalisation(ports.transpose() * q_.multiport->r_dc() * ports);
    if (cases.cols() == 0) return;
    const Block potentials = q_.fields.conduction * cases;
    add(Kind::resistance, potential_error(q_.d, conductivity(problem_), potentials, false),
        Matrix::Identity(cases.cols(), cases.cols()), q_.d.scalars, potentials);
  }

  void add_magnetic(double frequency, const Matrix& ports) {
    const bool perfect = std::isinf(frequency);
    const ComplexMatrix z = perfect ? ComplexMatrix() : q_.multiport->impedance(frequency);
    const Matrix inductance =
        perfect ? q_.multiport->l_pec() : Matrix(q_.multiport->scale_of(z) / (2 * pi * frequency));
    const Matrix cases =
        ports * gram_orthonormalisation(ports.transpose() * inductance * ports, 1e-9);
    if (cases.cols() == 0) return;
    const Block fields = perfect ? side_by_side(q_.fields.pec * cases,
                                                Block::Zero(q_.d.vectors.size(), cases.cols()))
                                 : q_.multiport->field(frequency, cases.cast<Complex>());
    const MagneticError error = magnetic_error(q_, frequency, cases, fields);
    add(Kind::inductance, error.inductance, Matrix::Identity(cases.cols(), cases.cols()),
        q_.d.vectors, fields, perfect);
    if (!perfect && problem_.conductors == Conductors::lossy)
      add(Kind::resistance, error.resistance, cases.transpose() * z.real() * cases, q_.d.vectors,
          fields);
  }

  const Quasistatic& q_;
  const Problem& problem_;
  double top_;
  std::vector<ErrorTarget> targets_;
};

ErrorEstimate worst_errors(const std::vector<ErrorTarget>& targets) {
  ErrorEstimate estimate;
  for (const ErrorTarget& target : targets) {
    double& worst = target.kind == Kind::inductance   ? estimate.l
                    : target.kind == Kind::resistance ? estimate.r
                                                      : estimate.c;
    worst = std::max(worst, target.error);
  }
  return estimate;
}

bool has_lossy_branches(const Quasistatic& q) {
  return q.d.problem.conductors == Conductors::lossy && q.terminals.conducting_branches > 0;
}

}  // namespace

bool resonates_near_band(const Quasistatic& q) {
  return q.darwin && !q.darwin->modes().resonances.empty() &&
         q.darwin->modes().resonances.front() < near_band * top_frequency(q.d.problem);
}

std::vector<ErrorTarget> static_targets(const Quasistatic& solution) {
  return Assessor(solution).static_targets();
}

std::vector<ErrorTarget> targets_of_sweep(const Quasistatic& solution) {
  return Assessor(solution).targets_of_sweep();
}

PassErrors errors_of(const Quasistatic& q, const std::vector<ErrorTarget>& targets) {
  const ErrorEstimate of_mesh = worst_errors(targets);
  const bool is_lossy = has_lossy_branches(q);
  // R is inversely proportional to a cross-section, and L and C vary at most as its root.
  const double volume = volume_error(q.d.topology);
  const ErrorEstimate of_geometry{of_mesh.l > 0 ? volume / 2 : 0, is_lossy ? volume : 0,
                                  of_mesh.c > 0 ? volume / 2 : 0};
  if (!is_lossy) return {of_mesh + of_geometry, of_geometry};
  const ErrorEstimate of_skin{2 * skin_model_error * skin_share_of_inductance(q),
                              model_error_in_resistance(q)};
  const double of_sweep = q.sweep == Sweep::rough ? q.sweep_error() : 0;
  return {in_quadrature(of_mesh + of_geometry, of_skin) + ErrorEstimate{of_sweep, of_sweep},
          in_quadrature(of_geometry, of_skin)};
}

}  // namespace stray
