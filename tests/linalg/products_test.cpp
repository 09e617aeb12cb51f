#include <doctest/doctest.h>

#include "linalg/kernels/tall.h"
#include "linalg/reduced/affine_system.h"

using namespace stray;

TEST_CASE("the tall products are Eigen's, for each width and for chosen rows") {
  const Block left = Block::Random(9001, 5), right = Block::Random(9001, 33);
  const Matrix whole = side_by_side(left, right);
  Indices rows;
  for (int row = 3; row < whole.rows(); row += 1 + row % 3) rows.push_back(row);
  const Matrix chosen = whole(rows, Eigen::all);
  for (int width = 1; width < 20; ++width) {
    const Matrix y = Matrix::Random(whole.cols(), width);
    const Block x = Block::Random(whole.rows(), width), part = gather_rows(x, rows);
    CHECK(product({&left, &right}, y).isApprox(whole * y));
    CHECK(product({&left, &right}, y, &rows).isApprox(chosen * y));
    CHECK(transposed_product({&left, &right}, x).isApprox(whole.transpose() * x));
    CHECK(transposed_product({&left, &right}, part, &rows).isApprox(chosen.transpose() * part));
  }
}

TEST_CASE("sparse sums and products are those of the dense matrices") {
  std::vector<Term> terms;
  Matrix sum = Matrix::Zero(60, 60);
  for (const int first : {0, 17}) {
    Matrix a = Matrix::Random(60, 60).unaryExpr([](double x) { return x > 0.8 ? x : 0; });
    a.middleRows(first, 20).setZero();
    a.middleCols(first, 20).setZero();
    a += a.transpose().eval();
    terms.push_back(Term::of(a.sparseView()));
    sum += (first + 2) * a;
  }
  const Sparse sparse = weighted_sum(terms, {2, 19}, 60);
  CHECK(Matrix(sparse).isApprox(sum));
  for (int width = 1; width < 20; ++width) {
    const Block x = Block::Random(60, width);
    CHECK(multiply(sparse, x).isApprox(sum * x));
  }
}
