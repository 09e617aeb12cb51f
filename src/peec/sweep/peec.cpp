#include "peec/sweep/peec.h"

#include "linalg/kernels/triplets.h"
#include "problem/constants.h"
#include "problem/disjoint_sets.h"
#include "reduction/divergence_free_projector.h"

namespace stray::peec {
namespace {

std::vector<Filament> all_filaments(const SegmentGraph& graph, const Sections& sections) {
  std::vector<Filament> filaments;
  for (size_t k = 0; k < graph.bars.size(); ++k) {
    for (const EquivalentFilament& equivalent : sections[k].equivalents)
      filaments.push_back(current_filament(graph.bars[k], equivalent));
  }
  return filaments;
}

}  // namespace

Peec::Peec(const SegmentGraph& bars, Sections their_sections, NearRule rule)
    : graph(bars),
      sections(std::move(their_sections)),
      first_filament{0},
      first_function{0},
      inductances(std::make_unique<FilamentKernel>(all_filaments(graph, sections), rule,
                                                   PartialInductances::Weight::cosine)) {
  const int count = static_cast<int>(graph.bars.size());
  long entries = 0;
  for (int k = 0; k < count; ++k) {
    first_filament.push_back(first_filament.back() + static_cast<int>(sections[k].currents.rows()));
    first_function.push_back(first_function.back() + static_cast<int>(sections[k].currents.cols()));
    entries += sections[k].currents.nonZeros();
  }
  time_constants.resize(first_function.back());
  currents.resize(first_filament.back(), unknowns());
  currents.reserve(entries);
  bar_currents.resize(count, unknowns());
  bar_currents.reserve(unknowns());
  for (int k = 0; k < count; ++k) {
    const Section& section = sections[k];
    const Sparse amperes = amperes_in_equivalents(graph.bars[k], section);
    time_constants.segment(first_function[k], section.time_constants.size()) =
        section.time_constants;
    Vector net = Vector::Zero(section.currents.cols());
    for (int row = 0; row < section.currents.rows(); ++row) {
      currents.startVec(first_filament[k] + row);
      for (Sparse::InnerIterator entry(amperes, row); entry; ++entry) {
        currents.insertBack(first_filament[k] + row, first_function[k] + entry.col()) =
            entry.value();
        net[entry.col()] += entry.value();
      }
    }
    bar_currents.startVec(k);
    for (int j = 0; j < net.size(); ++j) bar_currents.insertBack(k, first_function[k] + j) = net[j];
  }
  currents.finalize();
  bar_currents.finalize();
  currents_transposed = currents.transpose();
  Triplets ends;
  DisjointSets conductors(graph.node_count);
  for (int k = 0; const Bar& bar : graph.bars) {
    ends.emplace_back(bar.from, k, 1), ends.emplace_back(bar.to, k++, -1);
    conductors.join(bar.from, bar.to);
  }
  const Sparse incidence = sparse_of(ends, graph.node_count, count);
  divergence = incidence * bar_currents;
  free_nodes = DivergenceFreeProjector::free_nodes(incidence, conductors.roots());
  gradient = incidence.transpose();
}

Block Peec::flux(const Block& x) const {
  Block y = multiply(currents_transposed, inductances.times(multiply(currents, x)));
  y = mu0 / (4 * pi) * y + time_constants.asDiagonal() * x;
  return y;
}

}  // namespace stray::peec
