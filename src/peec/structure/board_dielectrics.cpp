#include "peec/structure/board_dielectrics.h"

#include "problem/dielectrics.h"
#include "problem/pcb/board.h"

namespace stray::peec {
namespace {

/// A mask coats the laminate and the copper's sides and top. A flat sheet on the laminate adds as
/// much capacitance if it is this many times as thick. Fitted, not derived: nine sections by finite
/// differences (tests/validation/dielectrics.py), of which the worst is off by 13 % of the mask's
/// effect.
constexpr double flat_coat = 1.55;

/// The flat sheet that stands for a mask, from a height of 0.
///
/// A thin sheet's effect goes with its thickness times ε − 1. So where the two materials are alike,
/// the sheet is made of the laminate, which saves an interface and all of its images.
DielectricSlab coat_for(const pcb::Dielectric& mask, const Material& laminate) {
  constexpr double like_susceptibilities = 2, like_loss_tangents = 0.01;
  const Material own = referred_to(mask.material, laminate.measured_at);
  const double ratio = (own.permittivity - 1) / std::max(laminate.permittivity - 1, 1e-9);
  const bool is_alike = ratio < like_susceptibilities && ratio > 1 / like_susceptibilities &&
                        std::abs(own.loss_tangent - laminate.loss_tangent) <= like_loss_tangents;
  return {
      0, flat_coat * mask.thickness * (is_alike ? ratio : 1), is_alike ? laminate : own, {}, true};
}

}  // namespace

void add_board_dielectrics(const Problem& problem, LayeredStructure& structure) {
  const pcb::Board& board = *problem.board->board;
  if (problem.physics != Physics::darwin || board.dielectrics.empty()) return;
  std::vector<DielectricSlab>& slabs = structure.dielectrics;
  // Inner copper is bedded in the dielectric above it.
  for (size_t k = board.dielectrics.size(); k-- > 0;) {
    const MetalLayer& below = structure.layers[k + 1];
    slabs.push_back({slabs.empty() ? below.top() : below.z, structure.layers[k].z,
                     board.dielectrics[k].material, board.substrate});
  }
  if (board.masks[0].thickness > 0) {
    DielectricSlab coat = coat_for(board.masks[0], slabs.back().material);
    coat.low = slabs.back().high, coat.high += coat.low;
    slabs.push_back(coat);
  }
  if (board.masks[1].thickness > 0) {
    DielectricSlab coat = coat_for(board.masks[1], slabs.front().material);
    coat.low = slabs.front().low - coat.high, coat.high = slabs.front().low;
    slabs.insert(slabs.begin(), coat);
  }
}

}  // namespace stray::peec
