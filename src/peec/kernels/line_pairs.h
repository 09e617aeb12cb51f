#pragma once

#include "problem/point.h"

// ∫∫ dl dl′ / r along two straight lines, in closed form. Pairs are gathered, so that their
// logarithms are taken by vector instructions; each result is then added to its target.
namespace stray::peec {

inline constexpr int batch_size = 128;
using Batch = std::array<double, batch_size>;

class ParallelLines {
 public:
  /// Of the sections about the lines, summed over both, where q is their matrix of second moments.
  struct Spread {
    double trace = 0;
    double toward = 0;  ///< dᵀ q d, where d leads from one line to the other
  };

  /// `offset` is along the lines, from middle to middle.
  void add(double offset, double half_a, double half_b, double distance_squared, Spread spread,
           double weight, double* target) {
    offset_[count_] = offset, half_a_[count_] = half_a, half_b_[count_] = half_b;
    squared_[count_] = distance_squared, trace_[count_] = spread.trace;
    toward_[count_] = spread.toward, weight_[count_] = weight, targets_[count_] = target;
    if (++count_ == batch_size) finish();
  }

  void finish();

 private:
  int count_ = 0;
  Batch offset_, half_a_, half_b_, squared_, trace_, toward_, weight_;
  std::array<double*, batch_size> targets_;
};

/// Grover's formula for lines in any position that are not parallel.
class SkewLines {
 public:
  struct Line {
    Point along;
    double half;
  };

  /// `offset` leads from the middle of `a` to that of `b`.
  void add(const Point& offset, const Line& a, const Line& b, double weight, double* target) {
    for (int k = 0; k < 3; ++k)
      offset_[k][count_] = offset[k], a_[k][count_] = a.along[k], b_[k][count_] = b.along[k];
    half_a_[count_] = a.half, half_b_[count_] = b.half;
    weight_[count_] = weight, targets_[count_] = target;
    if (++count_ == batch_size) finish();
  }

  void finish();

 private:
  int count_ = 0;
  std::array<Batch, 3> offset_, a_, b_;
  Batch half_a_, half_b_, weight_;
  std::array<double*, batch_size> targets_;
};

}  // namespace stray::peec
