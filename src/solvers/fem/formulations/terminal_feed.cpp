#include "solvers/fem/formulations/terminal_feed.h"

namespace stray {

TerminalFeed TerminalFeed::of(const Discretisation& d, const SourceCurrent& source,
                              const std::vector<Sparse>& surface_masses, const Block& g,
                              int fed_ports) {
  TerminalFeed feed{Block::Zero(d.vectors.size(), g.cols()), {}};
  if (surface_masses.empty()) return feed;
  Sparse mass(d.vectors.size(), d.vectors.size());
  Block interior = Block::Zero(d.vectors.size(), fed_ports);
  for (size_t group = 0; group < surface_masses.size(); ++group) {
    mass += surface_masses[group];
    interior += multiply(source.couplings()[group + 1], g.leftCols(fed_ports));
  }
  Indices gradients = d.vectors_with_sibc(d.skin.group_count());
  std::erase_if(gradients, [&](int i) {
    return d.vectors.unknown(i).shape.kind != ShapeFunction::Kind::gradient;
  });
  feed.current.leftCols(fed_ports) = Cholesky(std::move(mass), gradients).solve(interior);
  for (const Sparse& part : surface_masses) feed.sources.push_back(multiply(part, feed.current));
  return feed;
}

}  // namespace stray
