#include "solvers/integral/sweep/peec.h"

#include "model/constants.h"

namespace stray::integral {
namespace {

std::vector<Filament> all_filaments(const Frame& frame, const Sections& sections) {
  std::vector<Filament> filaments;
  for (size_t k = 0; k < frame.bars.size(); ++k) {
    for (const Carrier& carrier : sections[k].carriers)
      filaments.push_back(current_filament(frame.bars[k], carrier));
  }
  return filaments;
}

}  // namespace

Peec::Peec(const Frame& bars, Sections their_sections, NearRule rule)
    : frame(bars),
      sections(std::move(their_sections)),
      first_filament{0},
      first_pattern{0},
      couplings(all_filaments(frame, sections), rule, Couplings::Weight::cosine) {
  const int count = static_cast<int>(frame.bars.size());
  long entries = 0;
  for (int k = 0; k < count; ++k) {
    first_filament.push_back(first_filament.back() + static_cast<int>(sections[k].currents.rows()));
    first_pattern.push_back(first_pattern.back() + static_cast<int>(sections[k].currents.cols()));
    entries += sections[k].currents.nonZeros();
  }
  time_constants.resize(first_pattern.back());
  currents.resize(first_filament.back(), unknowns());
  currents.reserve(entries);
  bar_currents.resize(count, unknowns());
  bar_currents.reserve(unknowns());
  for (int k = 0; k < count; ++k) {
    const Section& section = sections[k];
    const Sparse amperes = amperes_in_carriers(frame.bars[k], section);
    time_constants.segment(first_pattern[k], section.time_constants.size()) =
        section.time_constants;
    Vector net = Vector::Zero(section.currents.cols());
    for (int row = 0; row < section.currents.rows(); ++row) {
      currents.startVec(first_filament[k] + row);
      for (Sparse::InnerIterator entry(amperes, row); entry; ++entry) {
        currents.insertBack(first_filament[k] + row, first_pattern[k] + entry.col()) =
            entry.value();
        net[entry.col()] += entry.value();
      }
    }
    bar_currents.startVec(k);
    for (int j = 0; j < net.size(); ++j) bar_currents.insertBack(k, first_pattern[k] + j) = net[j];
  }
  currents.finalize();
  bar_currents.finalize();
  currents_transposed = currents.transpose();
}

Block Peec::flux(const Block& x) const {
  Block y = multiply(currents_transposed, couplings.times(multiply(currents, x)));
  y = mu0 / (4 * pi) * y + time_constants.asDiagonal() * x;
  return y;
}

}  // namespace stray::integral
