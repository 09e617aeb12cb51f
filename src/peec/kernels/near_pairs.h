#pragma once

#include "peec/kernels/line_pairs.h"
#include "peec/kernels/partial_inductances.h"

namespace stray::peec {

/// Integrates pairs of filaments that are too near to count as points, each by the cheapest rule
/// that is accurate for it.
class NearPairs {
 public:
  NearPairs(NearRule rule, PartialInductances::Weight weight) : rule_(rule), weight_(weight) {}

  /// `target` holds the pair's integral after `finish`.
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
  PartialInductances::Weight weight_;
  ParallelLines parallel_;
  SkewLines skew_;
};

}  // namespace stray::peec
