#pragma once

#include <memory>

#include "linalg/kernels/matrices.h"

namespace stray {

/// One triangle of a symmetric matrix, counted from 1. Entries in one place add up.
template <typename Scalar>
struct SymmetricEntries {
  std::vector<int> rows, columns;
  std::vector<Scalar> values;
  std::vector<int> places;  ///< of each row in the elimination
};

/// The rows and columns `kept` of `a`, to be eliminated in their order.
SymmetricEntries<double> entries_of(const Sparse& a, const Indices& kept);

struct MumpsOptions {
  bool out_of_core = false;       ///< even where the factor fits in memory
  double low_rank_tolerance = 0;  ///< above 0, the factor is compressed and only approximate
};

/// The factor of a real positive definite or a complex symmetric matrix. One that does not fit in
/// memory goes to the folder of temporary files.
template <typename Scalar>
class Mumps {
 public:
  using Columns = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  explicit Mumps(SymmetricEntries<Scalar> entries, const MumpsOptions& options = {});
  ~Mumps();

  void solve_in_place(Columns& columns) const;

 private:
  struct Instance;
  std::unique_ptr<Instance> instance_;
};

/// While this lives on rank 0, each factor is spread over all ranks. The others must be in `serve`.
class SharedFactors {
 public:
  SharedFactors();
  SharedFactors(const SharedFactors&) = delete;
  SharedFactors& operator=(const SharedFactors&) = delete;
  ~SharedFactors();

  static bool in_use();

  /// Makes each other rank run its `other_work` once.
  static void call_others();

  /// Takes part in rank 0's factors until its SharedFactors ends.
  static void serve(void (*other_work)());
};

}  // namespace stray
