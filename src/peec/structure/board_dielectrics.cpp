#include "peec/structure/board_dielectrics.h"

#include "peec/structure/fitted_constants.h"
#include "problem/material.h"
#include "problem/pcb/board.h"

namespace stray::peec {
namespace {

/// The flat sheet that stands for a mask, from a height of 0.
///
/// A mask of thickness δ coats the laminate, and the sides and top of copper of thickness t. A flat
/// sheet adds as much capacitance if it is δ (1 + coat_gain t / (t + coat_burial δ)) thick. That
/// tends to δ as the mask buries the copper.
///
/// A thin sheet's effect goes with its thickness times ε − 1. So where the two materials are alike,
/// the sheet is made of the laminate, which saves an interface and all of its images.
DielectricSlab coat_for(const pcb::Dielectric& mask, const Material& laminate, double copper) {
  constexpr double like_susceptibilities = 2, like_loss_tangents = 0.01;
  const Material own = referred_to(mask.material, laminate.measured_at);
  const double ratio = (own.permittivity - 1) / std::max(laminate.permittivity - 1, 1e-9);
  const bool is_alike = ratio < like_susceptibilities && ratio > 1 / like_susceptibilities &&
                        std::abs(own.loss_tangent - laminate.loss_tangent) <= like_loss_tangents;
  const double flat = mask.thickness * (1 + fitted.coat_gain * copper /
                                                (copper + fitted.coat_burial * mask.thickness));
  return {0, flat * (is_alike ? ratio : 1), is_alike ? laminate : own, {}, true};
}

}  // namespace

void add_board_dielectrics(const Problem& problem, LayeredStructure& structure) {
  const pcb::Board& board = *problem.board->board;
  if (problem.physics != Physics::darwin || board.dielectrics.empty()) return;
  std::vector<DielectricSlab>& slabs = structure.dielectrics;
  // Inner copper is embedded in the dielectric above it.
  for (size_t k = board.dielectrics.size(); k-- > 0;) {
    const MetalLayer& below = structure.layers[k + 1];
    slabs.push_back({slabs.empty() ? below.top() : below.z, structure.layers[k].z,
                     board.dielectrics[k].material, board.substrate});
  }
  if (board.masks[0].thickness > 0) {
    DielectricSlab coat =
        coat_for(board.masks[0], slabs.back().material, board.layers.front().thickness);
    coat.low = slabs.back().high, coat.high += coat.low;
    slabs.push_back(coat);
  }
  if (board.masks[1].thickness > 0) {
    DielectricSlab coat =
        coat_for(board.masks[1], slabs.front().material, board.layers.back().thickness);
    coat.low = slabs.front().low - coat.high, coat.high = slabs.front().low;
    slabs.insert(slabs.begin(), coat);
  }
}

}  // namespace stray::peec
