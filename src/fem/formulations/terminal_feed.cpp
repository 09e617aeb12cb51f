#include "fem/formulations/terminal_feed.h"

namespace stray {

Block surface_gradients_for(const MeshedProblem& d, const std::vector<Sparse>& surface_masses,
                            const Block& loads) {
  Sparse mass(d.vectors.size(), d.vectors.size());
  for (const Sparse& own : surface_masses) mass += own;
  Indices gradients = d.vectors_on_metal_surface();
  std::erase_if(gradients, [&](int i) {
    return d.vectors.unknown(i).shape.kind != ShapeFunction::Kind::gradient;
  });
  return Cholesky(std::move(mass), gradients).solve(loads);
}

TerminalFeed TerminalFeed::of(const MeshedProblem& d, const SourceCurrent& source,
                              const std::vector<Sparse>& surface_masses, const Block& g,
                              int fed_ports) {
  TerminalFeed feed{Block::Zero(d.vectors.size(), g.cols()), {}};
  if (surface_masses.empty()) return feed;
  Block interior = Block::Zero(d.vectors.size(), fed_ports);
  for (size_t group = 0; group < surface_masses.size(); ++group)
    interior += multiply(source.couplings()[group + 1], g.leftCols(fed_ports));
  feed.current.leftCols(fed_ports) = surface_gradients_for(d, surface_masses, interior);
  for (const Sparse& own : surface_masses) feed.sources.push_back(multiply(own, feed.current));
  return feed;
}

}  // namespace stray
