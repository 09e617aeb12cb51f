#include "driver/variations.h"

#include <fmt/core.h>

#include "problem/constants.h"
#include "stray/detail/cancellation.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {

std::vector<std::optional<int>> vary_parameters(const Problem& problem, double relative_step,
                                                const std::function<void(const Variation&)>& take,
                                                std::vector<std::string>& warnings) {
  std::vector<std::optional<int>> calls;
  for (int passed = 0; const auto& [name, value] : problem.parameters) {
    Cancellation::check();
    const double millimetre = 1e-3 / problem.unit,
                 size = std::abs(value) > 1e-9 * millimetre ? std::abs(value) : millimetre;
    std::optional<int>& call = calls.emplace_back();
    std::string why;
    for (const double sign : {1, -1}) {
      try {
        const double changed = value + sign * relative_step * size;
        Variation variation{name, changed - value, problem.with_parameter(name, changed)};
        variation.problem.allow_geo_commands = problem.allow_geo_commands;
        if (variation.problem.lumped_at != problem.lumped_at)
          throw NoDerivative("it changes `lumped_at`");
        take(variation);
        call = passed++;
        break;
      } catch (const NoDerivative& reason) {
        why = reason.what();
      } catch (const std::invalid_argument& fault) {
        why = fault.what();
      } catch (const InputError& refusal) {
        why = refusal.what();
      }
    }
    if (call) continue;
    warnings.push_back(fmt::format(
        "there is no sensitivity to {}, as a small change in it does more than move surfaces: {}{} "
        "Solve at two values of it instead.",
        quote(name), why, why.ends_with('.') ? "" : "."));
  }
  return calls;
}

Derivatives sum_derivatives(int items, Eigen::Index variations, Eigen::Index ports,
                            const std::function<void(int, Derivatives&)>& add) {
  constexpr int most_chunks = 512, chunks_at_once = 64;
  const int chunk = items / most_chunks + 1;
  const Derivatives none(variations, Eigen::MatrixXcd::Zero(ports, ports));
  Derivatives sum = none;
  for (int first = 0; first < items; first += chunk * chunks_at_once) {
    Cancellation::check();
    std::vector<Derivatives> parts(chunks_at_once, none);
#pragma omp parallel for schedule(dynamic)
    for (int k = 0; k < chunks_at_once; ++k) {
      for (int item = first + k * chunk; item < std::min(first + (k + 1) * chunk, items); ++item)
        add(item, parts[k]);
    }
    for (const Derivatives& part : parts) {
      for (Eigen::Index p = 0; p < variations; ++p) sum[p] += part[p];
    }
  }
  return sum;
}

std::vector<Sensitivity> sensitivities_from(const Problem& problem,
                                            const std::vector<std::optional<int>>& calls,
                                            const Derivatives& impedance_derivatives,
                                            double frequency, Eigen::Index ports) {
  std::vector<Sensitivity> all;
  for (const auto& parameter : problem.parameters) {
    const std::optional<int> call = calls[all.size()];
    const Eigen::MatrixXcd z =
        call ? Eigen::MatrixXcd(
                   0.5 * (impedance_derivatives[*call] + impedance_derivatives[*call].transpose()))
             : Eigen::MatrixXcd::Constant(ports, ports, {NAN, NAN});
    all.push_back({parameter.first, z.imag() / (2 * pi * frequency),
                   (needs_sweep(problem) ? 1 : 0) * z.real()});
  }
  return all;
}

double shape_gradient(std::complex<double> density_squared, double conductivity, double frequency) {
  return density_squared.imag() / (conductivity * 2 * pi * frequency);
}

}  // namespace stray
