#include "linalg/block_system.h"

#include <fmt/format.h>
#include <zmumps_c.h>

#include <algorithm>
#include <numeric>

#include "linalg/memory.h"

namespace stray {
namespace {

/// One MUMPS instance. Controls and reports are numbered from 1, as in its manual.
class Mumps {
 public:
  enum Job { start = -1, end = -2, analyse = 1, factor = 2, solve = 3 };

  Mumps() {
    constexpr int world = -987654, general_symmetric = 2;
    data.comm_fortran = world;
    data.par = 1;
    data.sym = general_symmetric;
    run(start);
    for (const int stream : {1, 2, 3, 4}) control(stream) = 0;
  }
  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;
  ~Mumps() { run(end); }

  int& control(int number) { return data.icntl[number - 1]; }
  int report(int number) const { return data.infog[number - 1]; }

  int run(Job job) {
    data.job = job;
    zmumps_c(&data);
    return report(1);
  }

  void check() const {
    constexpr int allocation_failed = -13;
    if (report(1) == allocation_failed) throw OutOfMemory("memory ran out in MUMPS");
    if (report(1) < 0)
      throw std::runtime_error(
          fmt::format("MUMPS failed with error {} ({})", report(1), report(2)));
  }

  ZMUMPS_STRUC_C data{};
};

constexpr int ordering = 7, given_ordering = 1, spare_percent = 14, estimated_megabytes = 17;

}  // namespace

int BlockSystem::add_field(const std::vector<int>& ranks, const Vector& scales) {
  Field field{std::vector<int>(ranks.size(), 0), scales};
  for (size_t i = 0; i < ranks.size(); ++i) {
    if (ranks[i] < 0) continue;
    ranks_.push_back(ranks[i]);
    field.rows[i] = static_cast<int>(ranks_.size());
  }
  fields_.push_back(std::move(field));
  return static_cast<int>(fields_.size()) - 1;
}

void BlockSystem::add(int row_field, int column_field, const Sparse& block, Complex weight) {
  if (weight == 0.0) return;
  const Field &left = fields_[row_field], &right = fields_[column_field];
  for (int i = 0; i < block.rows(); ++i) {
    if (left.rows[i] == 0) continue;
    for (Sparse::InnerIterator entry(block, i); entry; ++entry) {
      const int j = static_cast<int>(entry.col());
      if (right.rows[j] == 0 || (row_field == column_field && j > i)) continue;
      rows_.push_back(left.rows[i]);
      columns_.push_back(right.rows[j]);
      values_.push_back(weight * (entry.value() * left.scales[i] * right.scales[j]));
    }
  }
}

void BlockSystem::solve_in_place(ComplexMatrix& columns) {
  std::vector<int> order(ranks_.size()), place(ranks_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int row) { return ranks_[row]; });
  for (int i = 0; i < order.size(); ++i) place[order[i]] = i + 1;

  Mumps mumps;
  mumps.data.n = static_cast<int>(ranks_.size());
  mumps.data.nnz = static_cast<MUMPS_INT8>(values_.size());
  mumps.data.irn = rows_.data();
  mumps.data.jcn = columns_.data();
  mumps.data.a = reinterpret_cast<ZMUMPS_COMPLEX*>(values_.data());
  mumps.data.perm_in = place.data();
  mumps.control(ordering) = given_ordering;
  mumps.control(spare_percent) = 40;
  mumps.run(Mumps::analyse);
  mumps.check();
  // Pivoting needs room that the analysis cannot foresee.
  constexpr int too_few_integers = -8, too_few_numbers = -9;
  for (double growth = 1; growth < 20; growth *= 2) {
    require_memory(growth * 1e6 * mumps.report(estimated_megabytes));
    const int status = mumps.run(Mumps::factor);
    if (status != too_few_integers && status != too_few_numbers) break;
    mumps.control(spare_percent) = 2 * mumps.control(spare_percent) + 100;
  }
  mumps.check();
  mumps.data.rhs = reinterpret_cast<ZMUMPS_COMPLEX*>(columns.data());
  mumps.data.nrhs = static_cast<int>(columns.cols());
  mumps.data.lrhs = mumps.data.n;
  mumps.run(Mumps::solve);
  mumps.check();
}

std::vector<ComplexMatrix> BlockSystem::solve(const std::vector<ComplexMatrix>& right_sides) {
  ComplexMatrix columns = ComplexMatrix::Zero(ranks_.size(), right_sides.front().cols());
  for (size_t f = 0; f < right_sides.size(); ++f) {
    for (int i = 0; i < right_sides[f].rows(); ++i) {
      if (fields_[f].rows[i] > 0)
        columns.row(fields_[f].rows[i] - 1) = fields_[f].scales[i] * right_sides[f].row(i);
    }
  }
  if (columns.size() > 0) solve_in_place(columns);
  std::vector<ComplexMatrix> solutions;
  for (const Field& field : fields_) {
    ComplexMatrix& solution =
        solutions.emplace_back(ComplexMatrix::Zero(field.rows.size(), columns.cols()));
    for (int i = 0; i < solution.rows(); ++i) {
      if (field.rows[i] > 0) solution.row(i) = field.scales[i] * columns.row(field.rows[i] - 1);
    }
  }
  return solutions;
}

}  // namespace stray
