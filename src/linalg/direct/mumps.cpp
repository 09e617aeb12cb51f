#include "linalg/direct/mumps.h"

#include <dmumps_c.h>
#include <zmumps_c.h>

#include <array>
#include <filesystem>
#include <map>
#include <mutex>
#include <numeric>

#include "linalg/direct/factor_tally.h"
#include "linalg/direct/mumps_errors.h"
#include "platform/memory.h"
#include "platform/ranks.h"

namespace stray {
namespace {

/// MUMPS keeps state outside its instances, so threads take turns.
std::mutex in_mumps;

// Jobs, controls and reports have the numbers of MUMPS's manual.
enum Job {
  start = -1,
  end = -2,
  analyse = 1,
  factor = 2,
  solve = 3,
  stop_serving = 0,
  work_elsewhere = 100
};
enum Control { ordering = 7, spare_percent = 14, out_of_core = 22, low_rank = 35 };
enum Report {
  status = 1,
  detail = 2,
  negative_pivots = 12,
  megabytes_in_core = 16,
  megabytes_used = 21,
  megabytes_out_of_core = 26,
  factor_entries = 35
};

bool sharing = false;

/// One MUMPS instance, as each rank holds it.
template <typename Scalar>
struct Member {
  static constexpr bool is_real = std::is_same_v<Scalar, double>;
  std::conditional_t<is_real, DMUMPS_STRUC_C, ZMUMPS_STRUC_C> data{};

  int& control(int number) { return data.icntl[number - 1]; }
  int report(Report number) const { return data.infog[number - 1]; }

  void run(Job job) {
    if (job == start) {
      data.comm_fortran = ranks::communicator(sharing);
      data.par = 1;
      data.sym = is_real ? 1 : 2;
    }
    data.job = job;
    const std::lock_guard alone(in_mumps);
    if constexpr (is_real) {
      dmumps_c(&data);
    } else {
      zmumps_c(&data);
    }
    if (job != start) return;
    for (const int stream : {1, 2, 3, 4}) control(stream) = 0;
    std::error_code none;
    const std::string folder = std::filesystem::temp_directory_path(none);
    data.ooc_tmpdir[folder.copy(data.ooc_tmpdir, sizeof data.ooc_tmpdir - 1)] = '\0';
  }
};

struct Order {
  Job job;
  int instance;
  bool is_real;
};

Order broadcast(Order order) {
  std::array<int, 3> message{order.job, order.instance, order.is_real};
  ranks::broadcast(message);
  return {static_cast<Job>(message[0]), message[1], message[2] != 0};
}

}  // namespace

SymmetricEntries<double> entries_of(const Sparse& a, const Indices& kept) {
  SymmetricEntries<double> entries;
  entries.places.resize(kept.size());
  std::iota(entries.places.begin(), entries.places.end(), 1);
  std::vector<int> number(a.rows(), 0);
  for (size_t i = 0; i < kept.size(); ++i) number[kept[i]] = entries.places[i];
  for (const int row : kept) {
    for (Sparse::InnerIterator entry(a, row); entry && entry.col() <= row; ++entry) {
      if (number[entry.col()] == 0) continue;
      entries.rows.push_back(number[row]);
      entries.columns.push_back(number[entry.col()]);
      entries.values.push_back(entry.value());
    }
  }
  return entries;
}

/// Rank 0's member, which calls the others.
template <typename Scalar>
struct Mumps<Scalar>::Instance : Member<Scalar> {
  static inline int started = 0;
  const int number = sharing ? started++ : 0;

  Instance() {
    lead(start);
    check();
  }
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance() { lead(end); }

  void lead(Job job) {
    if (sharing) broadcast({job, number, this->is_real});
    this->run(job);
  }

  void check() const {
    check_mumps_status(this->report(status), this->report(detail), this->data.ooc_tmpdir);
  }
};

template <typename Scalar>
Mumps<Scalar>::Mumps(SymmetricEntries<Scalar> entries, const MumpsOptions& options)
    : instance_(std::make_unique<Instance>()) {
  Instance& mumps = *instance_;
  mumps.data.n = static_cast<int>(entries.places.size());
  mumps.data.nnz = static_cast<MUMPS_INT8>(entries.values.size());
  mumps.data.irn = entries.rows.data();
  mumps.data.jcn = entries.columns.data();
  mumps.data.a = reinterpret_cast<decltype(mumps.data.a)>(entries.values.data());
  mumps.data.perm_in = entries.places.data();
  constexpr int given = 1;
  mumps.control(ordering) = given;
  mumps.control(spare_percent) = mumps.is_real ? 20 : 40;
  if (options.low_rank_tolerance > 0) {
    constexpr int in_factor_and_solve = 2, dropping = 7;
    mumps.control(low_rank) = in_factor_and_solve;
    mumps.data.cntl[dropping - 1] = options.low_rank_tolerance;
  }
  mumps.lead(analyse);
  mumps.check();

  FactorTally& tally = factor_tally();
  const Stopwatch watch(tally.factor_seconds);
  // Pivoting and messages need room that the analysis cannot foresee.
  for (double growth = 1; growth < 20; growth *= 2) {
    const double scale = 1e6 * growth * (sharing ? ranks::count_on_this_machine() : 1);
    if (options.out_of_core || !fits_in_memory(scale * mumps.report(megabytes_in_core))) {
      require_memory(scale * mumps.report(megabytes_out_of_core));
      mumps.control(out_of_core) = 1;
    }
    mumps.lead(factor);
    if (!mumps_needs_more_room(mumps.report(status))) break;
    mumps.control(spare_percent) = 2 * mumps.control(spare_percent) + 100;
  }
  mumps.check();
  // Unlike CHOLMOD, MUMPS does not report negative pivots as an error.
  if (mumps.is_real && options.low_rank_tolerance == 0 && mumps.report(negative_pivots) > 0)
    throw std::runtime_error("a system matrix is not positive definite");
  // A negative count is in millions.
  const double count = mumps.report(factor_entries);
  tally.add(mumps.data.rinfog[2] * (mumps.is_real ? 1 : 4),
            sizeof(Scalar) * (count < 0 ? -1e6 * count : count),
            1e6 * mumps.report(megabytes_used));
}

template <typename Scalar>
Mumps<Scalar>::~Mumps() = default;

template <typename Scalar>
void Mumps<Scalar>::solve_in_place(Columns& columns) const {
  const Stopwatch watch(factor_tally().solve_seconds);
  Instance& mumps = *instance_;
  mumps.data.rhs = reinterpret_cast<decltype(mumps.data.rhs)>(columns.data());
  mumps.data.nrhs = static_cast<int>(columns.cols());
  mumps.data.lrhs = mumps.data.n;
  mumps.lead(solve);
  mumps.check();
}

template class Mumps<double>;
template class Mumps<Complex>;

SharedFactors::SharedFactors() {
  sharing = ranks::count() > 1;
}

SharedFactors::~SharedFactors() {
  broadcast({stop_serving, 0, false});
  sharing = false;
}

bool SharedFactors::in_use() {
  return sharing;
}

void SharedFactors::call_others() {
  broadcast({work_elsewhere, 0, false});
}

void SharedFactors::serve(void (*other_work)()) {
  sharing = true;
  std::map<int, Member<double>> real;
  std::map<int, Member<Complex>> complex;
  for (Order order = broadcast({}); order.job != stop_serving; order = broadcast({})) {
    if (order.job == work_elsewhere) {
      other_work();
      continue;
    }
    const auto follow = [&](auto& members) {
      members[order.instance].run(order.job);
      if (order.job == end) members.erase(order.instance);
    };
    order.is_real ? follow(real) : follow(complex);
  }
  sharing = false;
}

}  // namespace stray
