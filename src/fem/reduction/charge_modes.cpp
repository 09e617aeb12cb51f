#include "fem/reduction/charge_modes.h"

#include <random>

#include "linalg/kernels/symmetric.h"
#include "linalg/reduced/eigenvalues.h"
#include "problem/constants.h"
#include "stray/detail/cancellation.h"

namespace stray {
namespace {

/// More resonances than this in the band mean a structure far beyond the quasistatic range. Chosen.
constexpr int most_resonances = 48;

/// Resonances up to this multiple of the band's top get extra modes for their losses. Chosen.
constexpr double nearly_in_band = 1.2;

double resonance_of(double eigenvalue) {
  return 1 / (2 * pi * std::sqrt(eps0 * eigenvalue));
}

/// A linear potential on each conductor, which is close to its lowest mode, plus noise, which
/// contains all other modes.
Vector start_vector(const MeshedProblem& d, const Electrostatics& statics) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  const Matrix tilts = Matrix::NullaryExpr(d.metal.count(), 3, [&] { return normal(random); });
  const Block coordinates = coordinate_fields(d.scalars);
  Block columns = Block::Zero(d.scalars.size(), 2);
  for (int i = 0; i < d.scalars.size(); ++i) {
    const auto& [entity, shape] = d.scalars.unknown(i);
    if (shape.degree > 1 || d.metal.of_vertex[entity] < 0) continue;
    columns(i, 0) = tilts.row(d.metal.of_vertex[entity]).dot(coordinates.row(i));
    columns(i, 1) = normal(random);
  }
  columns = statics.neutral_extension(columns);
  return columns *
         Eigen::Vector2d(1, 3).cwiseQuotient(statics.energies(columns).diagonal().cwiseSqrt());
}

/// The Lanczos method on Π C ℒ, whose eigenvalues are 1/ω² of the resonances. C gives the charges
/// of a potential, ℒ their inductive potential, and Π its neutral extension.
ChargeModes resonant_modes(const MeshedProblem& d, const Electrostatics& statics,
                           const StaticSolver& solver, double top_frequency) {
  const auto apply = [&](const Block& potentials) {
    Cancellation::check();
    return statics.neutral_extension(solver.inductive_potential(statics.charges(potentials)));
  };
  const Vector start = start_vector(d, statics);
  const auto in_band = [&](double value) { return resonance_of(value) <= top_frequency; };
  ChargeModes modes;
  Eigenpairs found;
  for (int count = 1; found.values.size() == 0 || in_band(found.values[0]);
       count = std::min(2 * count + 1, most_resonances)) {
    if (found.values.size() == most_resonances) {
      modes.cut_short = "stray looks for no more than that";
      break;
    }
    std::optional<Eigenpairs> more = largest_eigenpairs(apply, statics.stiffness(), start, count);
    if (!more && count == 1) throw std::runtime_error("the lowest resonance did not converge");
    if (!more) {
      modes.cut_short = "the search for more did not converge";
      break;
    }
    found = std::move(*more);
  }
  for (const double value : found.values.reverse()) {
    if (!modes.resonances.empty() && !in_band(value)) break;
    modes.resonances.push_back(resonance_of(value));
  }
  // Lanczos vectors drift from being harmonic and neutral, and the search for further modes would
  // amplify that until it diverged.
  const Block pure = statics.neutral_extension(
      found.vectors.rightCols(modes.resonances.size()).rowwise().reverse());
  // One Newton step of Löwdin's symmetric orthonormalisation, which moves each vector the least.
  modes.potentials = 1.5 * pure - pure * (0.5 * statics.energies(pure));
  return modes;
}

/// A block Krylov iteration. It keeps the inductive and the resistive potential of each port and
/// mode. Whatever part of these the modes do not span is the error, and gives the next modes.
class ModeSearch {
 public:
  ModeSearch(const Electrostatics& statics, const StaticSolver& solver, PortFields& fields,
             bool lossy)
      : statics_(statics),
        solver_(solver),
        fields_(fields),
        ports_(fields.count()),
        lossy_(lossy),
        modes_(fields.ports.rows(), 0) {
    add_responses(fields);
  }

  const Block& modes() const { return modes_; }

  void add(const Block& potentials) {
    modes_ = side_by_side(modes_, potentials);
    const PortFields added =
        solver_.solve(statics_.charges(potentials), StaticSolver::Ports::charges);
    fields_.append(added);
    add_responses(added);
  }

  /// Orthonormal potentials that change Z by more than `tolerance` somewhere in the band.
  Block missing(double top_frequency, double tolerance) const {
    const Matrix inductance = fields_.ports.transpose() * inductive_;
    const Matrix resistance = fields_.ports.transpose() * fields_.conduction;
    const Block errors = unspanned(side_by_side(inductive_extended_, resistive_extended_));
    Matrix mix(errors.cols(), 0);
    for (const double share : {1.0, 0.83, 0.61, 0.37, 0.1, 0.01}) {
      const Complex s = laplace(share * top_frequency);
      ComplexMatrix z = resistance + s * inductance;
      z.diagonal().tail(modes_.cols()).array() += 1.0 / (s * eps0);
      const ComplexMatrix driven = shorted_currents(z, ports_);
      const Matrix energy =
          (driven.adjoint() * (inductance + resistance / s.imag()) * driven).real();
      const ComplexMatrix unit = std::sqrt(eps0) * driven * gram_orthonormalisation(energy);
      ComplexMatrix weights(errors.cols(), unit.cols());
      weights.topRows(unit.rows()) = s * unit;
      if (lossy_) weights.bottomRows(unit.rows()) = unit;
      mix = side_by_side(mix, real_and_imaginary(weights));
    }
    return dominant(errors, mix, tolerance);
  }

  /// Orthonormal potentials that extend the modes to span these, within a millionth in energy.
  Block missing_from(const Block& potentials) const {
    const Block extended = statics_.neutral_extension(potentials);
    return dominant(unspanned(extended), gram_orthonormalisation(statics_.energies(extended)),
                    1e-6);
  }

 private:
  /// Proper orthogonal decomposition: the directions of errors × mix with more than this energy.
  Block dominant(const Block& errors, const Matrix& mix, double tolerance) const {
    const auto [sizes, directions] =
        symmetric_eigenpairs(mix.transpose() * statics_.energies(errors) * mix);
    if (sizes.size() == 0) return errors.leftCols(0);
    const Eigen::Index wanted =
        (sizes.array() > std::max(tolerance, 1e-8 * sizes.maxCoeff())).count();
    // Extending again removes the rounding that would let a small remainder carry net charge.
    return statics_.orthonormalised(
        unspanned(statics_.neutral_extension(errors * (mix * directions.rightCols(wanted)))));
  }

  Block unspanned(const Block& potentials) const {
    if (modes_.cols() == 0) return potentials;
    const Matrix overlap = fields_.ports.rightCols(modes_.cols()).transpose() * potentials;
    return potentials - modes_ * overlap;
  }

  void add_responses(const PortFields& added) {
    const Block inductive = solver_.inductive_potential(added);
    inductive_ = side_by_side(inductive_, inductive);
    inductive_extended_ = side_by_side(inductive_extended_, statics_.neutral_extension(inductive));
    if (lossy_)
      resistive_extended_ =
          side_by_side(resistive_extended_, statics_.neutral_extension(added.conduction));
  }

  const Electrostatics& statics_;
  const StaticSolver& solver_;
  PortFields& fields_;
  int ports_;
  bool lossy_;
  Block modes_, inductive_, inductive_extended_, resistive_extended_;
};

}  // namespace

ChargeModes find_charge_modes(const MeshedProblem& d, const Electrostatics& statics,
                              const StaticSolver& solver, double top_frequency, double tolerance,
                              PortFields& fields) {
  if (top_frequency == 0) return {Block(d.scalars.size(), 0), {}};
  ChargeModes modes = resonant_modes(d, statics, solver, top_frequency);
  ModeSearch search(statics, solver, fields, d.problem.conductors == Conductors::lossy);
  constexpr int most_steps = 200;
  Block next = modes.potentials;
  for (int step = 0; step == 0 || (next.cols() > 0 && step < most_steps); ++step) {
    Cancellation::check();
    search.add(next);
    next = search.missing(top_frequency, tolerance);
  }
  modes.converged = next.cols() == 0;
  // Those modes are for lossless dielectrics and for metal without a skin. What the losses add to a
  // resonance's potential is small, but Q multiplies its effect on Z.
  const Block resonant = modes.potentials.leftCols(std::ranges::count_if(
      modes.resonances, [&](double f) { return f < nearly_in_band * top_frequency; }));
  if (resonant.cols() > 0) {
    next = search.missing_from(
        side_by_side(solver.skin_potential(statics.charges(resonant), modes.resonances.front()),
                     statics.dielectric_responses(resonant)));
    if (next.cols() > 0) search.add(next);
  }
  modes.potentials = search.modes();
  return modes;
}

}  // namespace stray
