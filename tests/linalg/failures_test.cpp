#include "helpers/near.h"
#include "linalg/direct/mumps.h"
#include "linalg/direct/mumps_errors.h"
#include "linalg/reduced/eigenvalues.h"
#include "platform/memory.h"

using namespace stray;
using namespace stray::testing;

namespace {

Sparse diagonal(const Vector& entries) {
  return Sparse(entries.asDiagonal());
}

}  // namespace

TEST_CASE("MUMPS's want of memory ends refinement, and its want of room earns another try") {
  for (const int status : {-5, -7, -13, -90}) {
    CAPTURE(status);
    CHECK_FALSE(mumps_needs_more_room(status));
    CHECK_THROWS_AS(check_mumps_status(status, 0, "/tmp"), OutOfMemory);
  }
  for (const int status : {-8, -9, -17, -20}) {
    CAPTURE(status);
    CHECK(mumps_needs_more_room(status));
    CHECK_THROWS_WITH(check_mumps_status(status, 0, "/tmp"), doctest::Contains("too small"));
  }
  CHECK_THROWS_WITH(check_mumps_status(-77, 3, "/tmp"), doctest::Contains("error -77 (3)"));
  CHECK_NOTHROW(check_mumps_status(0, 0, "/tmp"));
}

TEST_CASE("MUMPS's factor of a singular or an indefinite matrix is refused") {
  const auto factor = [](double entry) {
    const Mumps<double> mumps(entries_of(diagonal(Eigen::Vector3d(1, entry, 1)), {0, 1, 2}), {});
  };
  CHECK_NOTHROW(factor(2));
  CHECK_THROWS_WITH(factor(0), doctest::Contains("singular"));
  CHECK_THROWS_WITH(factor(-1), doctest::Contains("not positive definite"));
}

TEST_CASE("eigenvalues are given where they converge, and withheld where they do not") {
  const Vector ones = Vector::Ones(300);
  const Sparse a = diagonal(Vector::LinSpaced(300, 1, 300).cwiseInverse());
  const auto found =
      largest_eigenpairs([&](const Block& x) { return multiply(a, x); }, diagonal(ones), ones, 3);
  CHECK(found.value_or(Eigenpairs{Vector::Zero(3)})
            .values.isApprox(Eigen::Vector3d(1 / 3.0, 0.5, 1), 1e-4));

  // These lie within 1e-9 of each other, in a spectrum of width 1.
  const Sparse crowded = diagonal(-Vector::LinSpaced(300, 0.01, 1).array().pow(6));
  CHECK_FALSE(largest_eigenpairs([&](const Block& x) { return multiply(crowded, x); },
                                 diagonal(ones), ones, 3));
}
