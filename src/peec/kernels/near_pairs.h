#pragma once

#include "peec/kernels/couplings.h"
#include "peec/kernels/line_pairs.h"

namespace stray::peec {

/// Integrates pairs of filaments that are too near to be points, each by the cheapest rule that
/// holds for it.
class NearPairs {
 public:
  NearPairs(NearRule rule, Couplings::Weight weight) : rule_(rule), weight_(weight) {}

  /// `target` has the pair's coupling after `finish`.
  void set(const Filament& a, const Filament& b, double* target);

  void finish() {
    parallel_.finish();
    skew_.finish();
  }

 private:
  struct Task {
    const Filament &a, &b;
    Point offset;
    double weight;
    bool is_parallel;
    double* target;
  };

  void add_parallel(const Task& task);
  void add_by_lines(const Task& task, double distance);
  void add_line(const Task& task, const Point& shift, double share);

  NearRule rule_;
  Couplings::Weight weight_;
  ParallelLines parallel_;
  SkewLines skew_;
};

}  // namespace stray::peec
