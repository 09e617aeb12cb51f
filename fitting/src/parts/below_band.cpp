#include "parts/below_band.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/expansion.h"
#include "core/sample_noise.h"
#include "parts/lumped_network.h"

namespace stray::fitting {
namespace {

/// The time grows with the sixth power of the ports.
constexpr size_t most_lumped_ports = 8;

/// The ratios of the last to the first frequency over which a lumped network is tried. Chosen.
constexpr double wide_span = 32, fair_span = 4, narrow_span = 2, narrowest_span = 1.4;

/// Chosen. A lumped network need not be more accurate than the first share of the ports' distance
/// from an open or a short circuit. The skin effect may leave an error of the second share.
constexpr double lumped_accuracy = 1e-4, skin_effect_accuracy = 3e-3;

/// Chosen. A calibration error or a dielectric's loss changes S smoothly by about the first figure,
/// which looks like leakage. Data with less noise than the second are simulated, not measured.
constexpr double calibration_error = 1.5e-3, least_measured_noise = 2e-6;

/// With more noise or asymmetry than this, the samples show no lumped network.
constexpr double most_low_band_noise = 0.02;

/// All samples, with their noise as their uncertainty.
LowBand with_noise(const Network& data) {
  const Entries entries(std::ssize(data.references), true);
  const auto count = std::ssize(data.values);
  const VectorXd omega = VectorXd::Map(data.frequencies.data(), count) / data.frequencies[0];
  const MatrixXcd values = entries.pack_rows(data.values);
  const VectorXd squares = sample_noise(omega, values).cwiseAbs2() * entries.multiplicities() /
                           static_cast<double>(entries.size());
  LowBand band;
  for (Index k = 0; k < count; ++k)
    band.samples.push_back(
        {omega(k), entries.unpack(values.row(k).transpose()), std::sqrt(squares(k))});
  return band;
}

/// The least uncertainty of a sample: the first figure, and the second times its distance from an
/// open or a short circuit.
struct LeastUncertainty {
  double absolute, relative;
};

LowBand lowest_samples(const LowBand& all, double span, LeastUncertainty least) {
  const Index most = all.ports() > 4 ? 12 : 48;
  const Index count =
      std::max<Index>(std::ranges::lower_bound(all.samples, span, {}, &LowBand::Sample::omega) -
                          all.samples.begin(),
                      2);
  LowBand band;
  for (Index k = 0; k < count; k += (count + most - 1) / most) {
    LowBand::Sample& sample = band.samples.emplace_back(all.samples[k]);
    const MatrixXcd square = sample.s * sample.s;
    const double distance = (MatrixXcd::Identity(all.ports(), all.ports()) - square).norm();
    sample.uncertainty = std::max(
        {sample.uncertainty, least.absolute, least.relative * std::clamp(distance, 1e-8, 1.0)});
  }
  return band;
}

/// Which ports are joined at DC, as the samples over one span suggest.
struct Hypothesis {
  double span;
  LowBand band;
  DcGroups groups;
  std::optional<LumpedNetwork> network;

  bool try_fit() { return (network = fit_lumped_network(band, groups)).has_value(); }
  auto grounded() const { return std::ranges::count(groups, to_reference); }
  auto branches() const {
    return std::ranges::count_if(groups, [port = 0](int first) mutable { return first != port++; });
  }
};

/// An extra branch can mimic a resonance, so the fewest branches are preferred. But over a narrow
/// band a large coil looks like an open circuit, so a path to the reference that fits a wide band
/// is kept.
std::optional<Hypothesis> simplest_hypothesis(const LowBand& all, LeastUncertainty least) {
  std::vector<Hypothesis> candidates;
  for (const double span : {wide_span, 2 * fair_span, fair_span, narrow_span, narrowest_span}) {
    const LowBand band = lowest_samples(all, span, least);
    if (candidates.empty() ||
        band.samples.back().omega < candidates.back().band.samples.back().omega)
      candidates.push_back({span, band, dc_groups(band)});
  }
  Hypothesis widest = candidates[0];
  std::ranges::stable_sort(candidates, {}, [](const Hypothesis& own) {
    return std::tuple(own.grounded(), own.span < narrow_span, own.branches());
  });
  for (Hypothesis& own : candidates) {
    if (!own.try_fit()) continue;
    if (own.span < fair_span && widest.grounded() > own.grounded() && widest.try_fit())
      return widest;
    // Without noise to average, a narrow band gives the better limit.
    if (Hypothesis narrow{fair_span, lowest_samples(all, fair_span, least), own.groups};
        own.span > fair_span && own.band.samples[0].uncertainty > 3 * all.samples[0].uncertainty &&
        narrow.try_fit())
      return narrow;
    return own;
  }
  return std::nullopt;
}

std::optional<Hypothesis> best_hypothesis(const LowBand& all) {
  auto strict = simplest_hypothesis(all, {0, lumped_accuracy});
  const bool is_measured = all.samples[0].uncertainty > least_measured_noise;
  if (strict && (strict->grounded() == 0 || !is_measured)) return strict;
  // Over a narrow band, so large an uncertainty would hide real leakage.
  auto lenient = simplest_hypothesis(all, {calibration_error, 0});
  if (lenient && lenient->grounded() == 0 && lenient->span >= fair_span) return lenient;
  if (strict || is_measured) return strict;
  auto conductors = simplest_hypothesis(all, {0, skin_effect_accuracy});
  return conductors && conductors->grounded() > 0 ? conductors : std::nullopt;
}

/// Branches without a common port share resistance only through a core or a return plane, whose
/// loss is gone at DC.
MatrixXd without_shared_loss(const MatrixXd& r, const MatrixXd& ends) {
  if (ends.cwiseAbs().rowwise().sum().maxCoeff() > 1) return r;
  const MatrixXd own = r.diagonal().asDiagonal();
  return (r.diagonal() - (r - own).cwiseAbs().rowwise().maxCoeff())
      .cwiseMax(least_eigenvalue(r))
      .asDiagonal();
}

}  // namespace

// (I + S)⁻¹ ΔS is the relative change of a small impedance, and (I − S)⁻¹ ΔS that of a large one.
bool BelowBand::is_followed_by(const RationalModel& model) const {
  // No mode counts as nearer to a short or an open circuit than this, which is 10 MΩ beside 50 Ω.
  const double least_distance = std::min(1e-5, 10 * uncertainty);
  const MatrixXcd one = (1 + least_distance) * MatrixXcd::Identity(model.ports(), model.ports());
  for (size_t k = 0; k < samples.values.size(); ++k) {
    const MatrixXcd &s = samples.values[k], change = model.at(samples.frequencies[k]) - s;
    for (const auto& [sign, most_change] : {std::pair(1.0, 0.5), std::pair(-1.0, 0.3)}) {
      if (!(singular_values(lu_solve_complex(one + sign * s, change))(0) < most_change))
        return false;
    }
  }
  return true;
}

std::optional<BelowBand> below_band(const Network& scattering, std::optional<double> r_dc) {
  const size_t ports = scattering.references.size();
  const double first = scattering.frequencies[0], reference = scattering.references[0];
  if (ports < 2 || ports > most_lumped_ports || first == 0 ||
      scattering.frequencies.back() < 10 * first)
    return std::nullopt;
  const Network data = convert(scattering, Parameter::s, std::vector(ports, reference));
  const LowBand all = with_noise(data);
  if (all.samples[0].uncertainty > most_low_band_noise ||
      (data.values[0] - all.samples[0].s).cwiseAbs().maxCoeff() > most_low_band_noise)
    return std::nullopt;
  const auto found = best_hypothesis(all);
  if (!found) return std::nullopt;

  LumpedNetwork network = *found->network;
  const MatrixXd in_band = network.matrices[LumpedNetwork::r];
  MatrixXd& r = network.matrices[LumpedNetwork::r];
  if (found->grounded() == 0 && found->branches() > 1) r = without_shared_loss(r, network.ends);
  if (r_dc) r = MatrixXd::Identity(r.rows(), r.cols()) * *r_dc / reference;
  BelowBand below{{Parameter::s, {0}, {network.scattering(0)}, data.references},
                  found->band.samples[0].uncertainty};
  for (int port = 0, branch = 0; port < std::ssize(found->groups); ++port) {
    if (found->groups[port] == port) continue;
    below.paths.push_back({port, found->groups[port], reference * r(branch, branch)});
    ++branch;
  }
  // The resistance rises from that at DC to that of the data, as the skin effect makes it.
  constexpr double corner = 0.1, settled = 0.01;
  const MatrixXd at_dc = r, rise = in_band - at_dc, l = network.matrices[LumpedNetwork::l];
  constexpr int per_decade = 4, fewest_decades = 2, most_decades = 7;
  for (int k = 1; k <= most_decades * per_decade; ++k) {
    const double omega = std::pow(10, -1.0 * k / per_decade);
    const Complex share = 1.0 / std::complex(1.0, -corner / omega);
    r = at_dc + share.real() * rise;
    network.matrices[LumpedNetwork::l] = l + share.imag() / omega * rise;
    const MatrixXcd s = network.scattering(omega);
    below.samples.frequencies.insert(below.samples.frequencies.begin() + 1, omega * first);
    below.samples.values.insert(below.samples.values.begin() + 1, s);
    if (k >= fewest_decades * per_decade && (s - below.samples.values[0]).norm() < settled) break;
  }
  if (!below.samples.values[0].allFinite()) return std::nullopt;
  below.samples = convert(below.samples, Parameter::s, scattering.references);
  return below;
}

}  // namespace stray::fitting
