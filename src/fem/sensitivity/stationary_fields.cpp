#include "fem/sensitivity/stationary_fields.h"

#include "problem/constants.h"

namespace stray {

StationaryFields::StationaryFields(const Quasistatic& solution, double at,
                                   const ComplexMatrix& branch_currents)
    : q(solution), frequency(at), s(laplace(at)), shares(q.d.volume_shares(at)) {
  const ComplexMatrix in_ports =
      ComplexMatrix::Identity(q.fields.count(), branch_currents.rows()) * branch_currents;
  currents = in_ports.topRows(q.branch_count());
  x = q.multiport->field(frequency, in_ports);
  g = q.fields.source * real_and_imaginary(in_ports);
  feed = q.multiport->feed().current * real_and_imaginary(in_ports);
  potential = q.source.compensated_potential(x, g, q.eddy->coupling_shares(frequency));
  feed_multiplier = zeros(x.rows(), x.cols());
  const std::vector<Sparse>& masses = q.eddy->surface().masses();
  for (size_t group = 0; group < masses.size(); ++group)
    feed_multiplier += q.d.skin.groups[group].feed_share(frequency) * multiply(masses[group], x);
  if (!feed_multiplier.isZero(0)) {
    feed_multiplier = surface_gradients_for(q.d, masses, feed_multiplier);
    std::vector<double> in_metal(masses.size() + 1, 1.0);
    in_metal[0] = 0;
    potential +=
        q.source.compensated_potential(feed_multiplier, zeros(g.rows(), g.cols()), in_metal);
  }
  q.source.drop_matrices();
}

}  // namespace stray
