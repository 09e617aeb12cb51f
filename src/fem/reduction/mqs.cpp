#include "fem/reduction/mqs.h"

#include <algorithm>
#include <limits>
#include <set>

#include "fem/domain/materials.h"
#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "platform/memory.h"
#include "problem/constants.h"
#include "stray/detail/cancellation.h"

namespace stray {
namespace {

Matrix absolute(const Matrix& a) {
  const auto [values, vectors] = symmetric_eigenpairs(a);
  return vectors * values.cwiseAbs().asDiagonal() * vectors.transpose();
}

/// The frequency at which a ball of the best conductor, as large as the model, starts to shield.
double slowest_diffusion(const MeshedProblem& d) {
  double conductivity = 0, permeability = 1;
  for (const Body& body : d.problem.bodies) {
    conductivity = std::max(conductivity, body.material.conductivity);
    permeability = std::max(permeability, body.material.permeability);
  }
  return 1 / (mu0 * permeability * conductivity * std::pow(d.topology.mesh.model_radius, 2));
}

/// Descending: two for each decade, and more where a crossover is under way.
std::vector<double> test_frequencies(const SkinModel& skin, std::vector<double> frequencies,
                                     double lowest) {
  const double top = std::ranges::max(frequencies);
  for (double f = top / 3; f > 1e3 * lowest; f /= 3) frequencies.push_back(f);
  frequencies.push_back(lowest);
  for (const SkinGroup& group : skin.groups) {
    for (double f = group.crossover_start; f < std::min(top, group.crossover_end); f *= 1.28)
      frequencies.push_back(f);
  }
  std::ranges::sort(frequencies, std::greater{});
  return frequencies;
}

/// The frequency up to which one factorisation is used, from `lowest` on: the next start or end of
/// a crossover. A crossover's factorisation is also used a little beyond it.
double end_of_stage(const MeshedProblem& d, double lowest, double top) {
  const SkinModel& skin = d.skin;
  const int sibc = skin.sibc_groups(lowest);
  if (sibc == skin.group_count() || d.problem.conductors == Conductors::pec)
    return std::numeric_limits<double>::infinity();
  const SkinGroup& next = skin.groups[sibc];
  if (1.5 * lowest <= next.crossover_start)
    return std::nextafter(next.crossover_start, next.crossover_end);
  return top < 3 * next.crossover_end ? 3 * next.crossover_end : next.crossover_end;
}

}  // namespace

MqsMultiport::MqsMultiport(const MeshedProblem& d, const SourceCurrent& source,
                           const LeadTerms& leads, const EddyCurrent& eddy,
                           const PortFields& fields)
    : d_(&d),
      eddy_(&eddy),
      leads_(&leads),
      fields_(&fields),
      feed_(TerminalFeed::of(d, source, eddy.surface().masses(), fields.source,
                             static_cast<int>(leads.incidence.cols()))),
      r_dc_(symmetric_part(fields.ports.transpose() * fields.conduction)),
      compensation_(symmetric_part(source.compensation(fields.source))),
      pec_lead_energy_(leads.energy(0, std::vector(d.skin.group_count(), 0.0)).real()),
      static_frequency_(1e-4 * slowest_diffusion(d)) {
  const Matrix dipoles = source.beyond_boundary().transpose() * fields.ports;
  beyond_boundary_ = dipoles.transpose() * dipoles;
  for (const Sparse& coupling : source.couplings())
    sources_.push_back(multiply(coupling, fields.source));
  const Eigen::Index branches = leads.incidence.cols();
  for (const LeadTerms::Integrals& own : leads.integrals)
    sources_[own.group + 1].leftCols(branches) += contrast(own.material, 0).real() * own.source;
  l_pec_ =
      compensation_ + beyond_boundary_ + symmetric_part(mu0 * sources_[0].transpose() * fields.pec);
  l_pec_.topLeftCorner(branches, branches) += mu0 * symmetric_part(pec_lead_energy_);
  const Term& insulators = eddy.terms()[0];
  add_to_rows(-multiply(insulators.matrix, gather_rows(fields.pec, insulators.rows)),
              insulators.rows, sources_[0]);
  const SkinGroup& thickest = d.skin.groups.front();
  scale_frequency_ =
      1 / (mu0 * thickest.permeability * thickest.conductivity * std::pow(thickest.thickness, 2));
  sources_.insert(sources_.end(), feed_.sources.begin(), feed_.sources.end());
  add_core_sources();
}

/// A core term changes the operator where the field p of perfect metal is not zero. So p leaves a
/// residual, which is a source, and its energy changes.
void MqsMultiport::add_core_sources() {
  const Block& pec = fields_->pec;
  const Eigen::Index branches = leads_->incidence.cols();
  for (const CoreTerm& core : eddy_->core_terms()) {
    const Term& term = eddy_->terms()[core.number];
    Block& residual = sources_.emplace_back(zeros(pec.rows(), pec.cols()));
    add_to_rows(-multiply(term.matrix, gather_rows(pec, term.rows)), term.rows, residual);
    Matrix energy = -pec.transpose() * residual;
    for (const LeadTerms::Integrals& own : leads_->integrals) {
      if (core.kind != CoreTerm::Kind::reluctivity || own.material.name != core.material.name)
        continue;
      residual.leftCols(branches) -= own.source;
      energy.leftCols(branches) += 2 * pec.transpose() * own.source;
    }
    core_energies_.push_back(symmetric_part(energy));
  }
}

Indices MqsMultiport::inner_rows(const Indices& kept) const {
  std::vector<char> in_core(d_->vectors.size(), false);
  for (const CoreTerm& core : eddy_->core_terms()) {
    for (const int row : eddy_->terms()[core.number].rows) in_core[row] = true;
  }
  Indices inner = kept;
  std::erase_if(inner, [&](int i) {
    return !in_core[i] && !d_->metal.entities[d_->vectors.unknown(i).entity];
  });
  return inner;
}

const ReducedSystem& MqsMultiport::reduced_at(double frequency) const {
  return std::ranges::lower_bound(stages_, frequency, {}, &Stage::end)->system;
}

Weights MqsMultiport::weights_at(double frequency) const {
  // A tiny volume share keeps the basis vectors under a surface impedance determined.
  std::vector<double> shares = d_->volume_shares(frequency);
  for (double& share : shares) share = std::max(share, 1e-10);
  Weights weights{eddy_->weights(laplace(frequency), shares), {1.0}};
  weights.source.insert(weights.source.end(), shares.begin(), shares.begin() + d_->lossy_groups());
  for (size_t group = 0; group < feed_.sources.size(); ++group)
    weights.source.emplace_back(d_->skin.groups[group].feed_share(frequency));
  for (const CoreTerm& core : eddy_->core_terms())
    weights.source.push_back(weights.matrix[core.number]);
  return weights;
}

ComplexMatrix MqsMultiport::coordinates(double frequency, const Weights& weights) const {
  ComplexMatrix matrix = reduced_at(frequency).matrix(weights);
  ComplexMatrix sources = reduced_at(frequency).source(weights);
  if (frequency < scale_frequency_) {
    // These rows vanish with s. Rescaling them keeps both R and ωL exact, however much they differ.
    const Complex scale = laplace(scale_frequency_).imag() / laplace(frequency);
    matrix.topRows(conduction_vectors_) *= scale;
    sources.topRows(conduction_vectors_) *= scale;
  }
  return solve_dense(std::move(matrix), std::move(sources));
}

ComplexMatrix MqsMultiport::impedance_of(double frequency, const Weights& weights,
                                         const ComplexMatrix& y) const {
  ComplexMatrix inner = mu0 * reduced_at(frequency).source(weights).transpose() * y;
  for (size_t k = 0; k < core_energies_.size(); ++k)
    inner -= mu0 * weights.matrix[eddy_->core_terms()[k].number] * core_energies_[k];
  inner.topLeftCorner(pec_lead_energy_.rows(), pec_lead_energy_.cols()) +=
      mu0 * (leads_->energy(laplace(frequency), d_->volume_shares(frequency)) - pec_lead_energy_);
  return laplace(frequency) * ((inner + inner.transpose()) / 2 + l_pec_);
}

ComplexMatrix MqsMultiport::impedance(double frequency) const {
  if (stages_.empty()) return laplace(frequency) * l_pec_;
  if (frequency < static_frequency_) return r_dc_ + laplace(frequency) * l_dc();
  const Weights weights = weights_at(frequency);
  return impedance_of(frequency, weights, coordinates(frequency, weights));
}

Matrix MqsMultiport::scale_of(const ComplexMatrix& z) const {
  if (core_energies_.empty()) return z.imag();
  const Matrix unit = gram_orthonormalisation(l_pec_), back = l_pec_ * unit;
  const Matrix reactance = absolute(unit.transpose() * z.imag() * unit),
               loss = unit.transpose() * (z.real() - r_dc_) * unit;
  return back * (0.5 * (reactance + loss + absolute(reactance - loss))) * back.transpose();
}

Matrix MqsMultiport::l_dc() const {
  return impedance(static_frequency_).imag() / (2 * pi * static_frequency_);
}

Block MqsMultiport::field(double frequency, const ComplexMatrix& currents) const {
  if (stages_.empty()) return fields_->pec * real_and_imaginary(currents);
  frequency = std::max(frequency, static_frequency_);
  Block x = reduced_at(frequency).expand(
      real_and_imaginary(coordinates(frequency, weights_at(frequency)) * currents));
  add_product({&fields_->pec}, real_and_imaginary(currents), x);
  return x;
}

/// The currents are scaled so that the tolerated error has unit energy in every combination. A loop
/// whose inductance is a small difference then counts as much as any other.
ReducedSystem::Test MqsMultiport::test_at(double frequency, const Tolerance& tolerance) const {
  const Weights weights = weights_at(frequency);
  const ComplexMatrix y = coordinates(frequency, weights);
  const ComplexMatrix z = impedance_of(frequency, weights, y);
  const ComplexMatrix wanted = tolerance.currents(frequency, z);
  const Matrix energy =
      (wanted.adjoint() * scale_of(z) * wanted).real() / (2 * pi * frequency * mu0);
  const ComplexMatrix excitations =
      wanted * gram_orthonormalisation(energy * tolerance.energy(frequency));
  return {weights, excitations, y * excitations};
}

/// Greedy enrichment. Returns whether the basis meets the tolerance, or has stagnated at rounding.
bool MqsMultiport::improve(std::span<const double> frequencies, const Tolerance& tolerance,
                           const Cholesky& factor, int steps) {
  constexpr int most_idle_steps = 12;
  double least = std::numeric_limits<double>::infinity();
  for (int step = 0, idle = 0; step < steps; ++step) {
    std::vector<ReducedSystem::Test> tests;
    for (const double frequency : frequencies) tests.push_back(test_at(frequency, tolerance));
    const double energy = stages_.back().system.improve(tests, factor);
    if (energy <= 1) return true;
    if (energy < least / 2) {
      least = energy, idle = 0;
    } else if (++idle == most_idle_steps) {
      shortfall_ = std::max(shortfall_, energy);
      return true;
    }
    Cancellation::check();
  }
  return false;
}

/// The `frequencies` descend, and have the SIBC groups of the last one or a few more. The
/// preconditioner is the Cholesky factor of A at a real shift.
void MqsMultiport::converge_stage(std::vector<double> frequencies, const Tolerance& tolerance) {
  constexpr int most_steps = 200, steps_worth_a_factor = 6;
  const Indices kept = d_->vectors_at(frequencies.back());
  const auto sibc = std::ranges::count(d_->volume_shares(frequencies.back()), 0.0);
  while (!frequencies.empty()) {
    const double top = frequencies.front();
    // In a crossover, neither the volume nor the surface alone resembles the sum of the two.
    std::vector<double> shares = d_->volume_shares(top);
    for (auto group = sibc; group < shares.size(); ++group)
      shares[group] = shares[group] < 1 ? 0.5 : 1;
    // The surface admittance grows as √s only, so one shift serves twice as many decades.
    const bool centred = sibc == d_->skin.group_count() ? core_energies_.empty() : shares[sibc] < 1;
    const double shift = centred ? std::sqrt(top * frequencies.back()) : top / 3;
    // Otherwise the last factor's pages would stay resident while this matrix takes new ones.
    return_freed_memory();
    const Cholesky factor(eddy_->real_matrix(2 * pi * shift, shares), kept);
    const size_t near =
        std::ranges::count_if(frequencies, [&](double f) { return centred || f > shift / 30; });
    if (!improve({frequencies.data(), near}, tolerance, factor, most_steps))
      throw std::runtime_error("the frequency sweep did not converge");
    if (near == frequencies.size() || improve(frequencies, tolerance, factor, steps_worth_a_factor))
      return;
    frequencies.erase(frequencies.begin(), frequencies.begin() + static_cast<std::ptrdiff_t>(near));
  }
}

void MqsMultiport::start_stage(const std::vector<double>& frequencies) {
  const double start = frequencies.back();
  std::set<int> used;
  for (const double frequency : frequencies) {
    const std::vector<Complex> weights = eddy_->weights_at(frequency);
    for (int q = 0; q < weights.size(); ++q) {
      if (weights[q] != 0.0) used.insert(q);
    }
  }
  const Indices kept = d_->vectors_at(start);
  ReducedSystem system(eddy_->terms(), Indices(used.begin(), used.end()), sources_,
                       inner_rows(kept));
  const Vector scale = eddy_->diagonal(2 * pi * scale_frequency_);
  if (stages_.empty()) {
    conduction_vectors_ = system.seed(
        multiply(gradient_embedding(d_->vectors, d_->scalars), fields_->conduction), scale);
  } else {
    // The seed is the last stage's final field, without what now lies under a surface impedance.
    const Block last =
        stages_.back().system.expand(real_and_imaginary(coordinates(start, weights_at(start))));
    Block seeds = zeros(last.rows(), last.cols());
    add_to_rows(gather_rows(last, kept), kept, seeds);
    system.seed(std::move(seeds), scale);
    stages_.back().end = std::nextafter(start, 0.0);
  }
  stages_.push_back({std::numeric_limits<double>::infinity(), std::move(system)});
}

void MqsMultiport::converge(const std::vector<double>& frequencies, const Tolerance& tolerance) {
  if (!needs_sweep(d_->problem) || fields_->count() == 0) return;
  stages_.clear(), shortfall_ = 0;
  std::vector<double> all = test_frequencies(d_->skin, frequencies, static_frequency_);
  for (double& frequency : all) frequency = std::max(frequency, static_frequency_);
  const double top = all.front();
  for (double start = static_frequency_; stages_.empty() || start < top;) {
    const double end = std::min(top, end_of_stage(*d_, start, top));
    std::vector<double> own{end};
    std::ranges::copy_if(all, std::back_inserter(own),
                         [&](double f) { return f > start && f < end; });
    own.push_back(start);
    start_stage(own);
    converge_stage(own, tolerance);
    stages_.back().system.close();
    start = end;
  }
}

}  // namespace stray
