#include "surface/shell/components.h"

#include "linalg/kernels/symmetric.h"
#include "linalg/kernels/tall.h"

namespace stray::surface {

// Eigen keeps the numbers where only the shape changes.
Block with_rows_split(Block side_by_side) {
  side_by_side.resize(3 * side_by_side.rows(), side_by_side.cols() / 3);
  return side_by_side;
}

Block with_rows_joined(Block in_three_rows) {
  in_three_rows.resize(in_three_rows.rows() / 3, 3 * in_three_rows.cols());
  return in_three_rows;
}

Matrix sum_of_components(const Block& a, const Block& b) {
  const Block left = with_rows_split(a);
  return symmetric_part(transposed_product({&left}, with_rows_split(b)));
}

Block mixed_components(const Block& side_by_side, const Matrix& mix) {
  const Block by_component = with_rows_split(side_by_side);
  return with_rows_joined(product({&by_component}, mix));
}

}  // namespace stray::surface
