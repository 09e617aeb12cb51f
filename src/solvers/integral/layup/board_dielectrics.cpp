#include "solvers/integral/layup/board_dielectrics.h"

#include "model/kicad/board.h"

namespace stray::integral {

void add_board_dielectrics(const Model& model, Layup& layup) {
  const kicad::Board& board = *model.board->board;
  // Inner copper is bedded in the dielectric above it.
  for (size_t k = model.physics == Physics::darwin ? board.dielectrics.size() : 0; k-- > 0;) {
    const MetalLayer& below = layup.layers[k + 1];
    layup.dielectrics.push_back({layup.dielectrics.empty() ? below.top() : below.z,
                                 layup.layers[k].z, board.dielectrics[k].material});
  }
  layup.dielectric_edges = board.edge;
}

}  // namespace stray::integral
