// The only file that includes FFTW.
#include "peec/operators/fft/fft_far_field.h"

#include <fftw3.h>
#include <omp.h>

#include <climits>
#include <mutex>
#include <set>

#include "peec/kernels/vector_math.h"
#include "platform/memory.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// In cutoffs. Chosen: one polynomial cannot follow the kernel over a greater height.
constexpr double tallest_stretch = 2;

/// FFTW's planner is not thread-safe.
std::mutex planner;

/// The least even number from `size` on whose factors are 2, 3 and 5.
int fast_size(int size) {
  for (int n = size + size % 2;; n += 2) {
    int rest = n;
    for (const int factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return n;
  }
}

std::array<double, 4> cubic_spline(double t) {
  const double u = 1 - t;
  return {u * u * u / 6, (4 - 6 * t * t + 3 * t * t * t) / 6, (4 - 6 * u * u + 3 * u * u * u) / 6,
          t * t * t / 6};
}

std::array<double, 4> cubic_spline_slopes(double t) {
  const double u = 1 - t;
  return {-u * u / 2, t * (1.5 * t - 2), u * (2 - 1.5 * u), t * t / 2};
}

STRAY_VECTORISED void spread(const FftFarField::Patch& patch, const float* weights,
                             const RhsBlock& value, std::array<int, 2> rows,
                             std::array<size_t, 2> strides, RhsBlock* grid) {
  const int planes = patch.count[2];
  for (int i = std::max(rows[0] - patch.first[0], 0);
       i < std::min(patch.count[0], rows[1] - patch.first[0]); ++i) {
    RhsBlock* cell =
        grid + (patch.first[0] + i) * strides[0] + patch.first[1] * strides[1] + patch.first[2];
    const float* box = weights + planes + static_cast<size_t>(i) * patch.count[1];
    for (int j = 0; j < patch.count[1]; ++j, cell += strides[1]) {
      if (box[j] == 0) continue;
      const RhsBlock share = box[j] * value;
      for (int p = 0; p < planes; ++p) cell[p] += weights[p] * share;
    }
  }
}

STRAY_VECTORISED void gather(const FftFarField::Patch& patch, const float* weights,
                             const RhsBlock* grid, std::array<size_t, 2> strides, RhsBlock& out) {
  const int planes = patch.count[2];
  const float* box = weights + planes;
  RhsBlock sum{};
  for (int i = 0; i < patch.count[0]; ++i) {
    const RhsBlock* cell =
        grid + (patch.first[0] + i) * strides[0] + patch.first[1] * strides[1] + patch.first[2];
    for (int j = 0; j < patch.count[1]; ++j, cell += strides[1], ++box) {
      if (*box == 0) continue;
      RhsBlock column{};
      for (int p = 0; p < planes; ++p) column += weights[p] * cell[p];
      sum += *box * column;
    }
  }
  out += sum;
}

/// Along one axis, each cell's share of a value and of a slope. No stretch has more planes.
using AxisWeights = std::array<std::array<float, 2>, 16>;

STRAY_VECTORISED void gather_gradient(const std::array<AxisWeights, 3>& weights, int planes,
                                      const RhsBlock* first, std::array<size_t, 2> strides,
                                      std::array<RhsBlock, 3>& gradient) {
  for (size_t i = 0; i < 4; ++i) {
    for (size_t j = 0; j < 4; ++j) {
      const RhsBlock* cell = first + i * strides[0] + j * strides[1];
      RhsBlock value{}, rise{};
      for (int p = 0; p < planes; ++p)
        value += weights[2][p][0] * cell[p], rise += weights[2][p][1] * cell[p];
      gradient[0] += weights[0][i][1] * weights[1][j][0] * value;
      gradient[1] += weights[0][i][0] * weights[1][j][1] * value;
      gradient[2] += weights[0][i][0] * weights[1][j][0] * rise;
    }
  }
}

STRAY_VECTORISED void mix_planes(const float* kernel, size_t planes, const RhsBlock* in,
                                 RhsBlock* out) {
  for (size_t p = 0; p < planes; ++p, kernel += planes) {
    RhsBlock sum{};
    for (size_t q = 0; q < planes; ++q) sum += kernel[q] * in[q];
    out[p] = sum;
  }
}

}  // namespace

/// The out-of-place FFT of a line of cells. The kernel is real and even, so two right-hand sides
/// can share one complex number.
class FftFarField::Transform {
 public:
  Transform(int length, size_t planes) {
    std::vector<RhsBlock> in(length * planes), out(in.size());
    const int numbers = static_cast<int>(planes) * rhs_count / 2;
    const std::scoped_lock lock(planner);
    for (const int k : {0, 1})
      plans_[k] = fftwf_plan_many_dft(1, &length, numbers, as_complex(in.data()), nullptr, numbers,
                                      1, as_complex(out.data()), nullptr, numbers, 1,
                                      k == 0 ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
  }
  Transform(const Transform&) = delete;
  Transform& operator=(const Transform&) = delete;
  ~Transform() {
    const std::scoped_lock lock(planner);
    for (fftwf_plan plan : plans_) fftwf_destroy_plan(plan);
  }

  void operator()(bool is_back, RhsBlock* in, RhsBlock* out) const {
    fftwf_execute_dft(plans_[is_back], as_complex(in), as_complex(out));
  }

 private:
  static fftwf_complex* as_complex(RhsBlock* values) {
    return reinterpret_cast<fftwf_complex*>(values);
  }

  std::array<fftwf_plan, 2> plans_{};
};

int FftFarField::planes_for(double height, double cutoff) {
  return height < 1e-6 * cutoff ? 1
         : height < cutoff / 12 ? 2
                                : 2 + static_cast<int>(std::ceil(3 * height / cutoff));
}

FftFarField::FftFarField(const SplitPanels& split, const Medium& medium, Use use)
    : step_(split.cutoff / steps_in_cutoff) {
  for (const int axis : {0, 1}) {
    const auto [low, high] =
        std::ranges::minmax(split.points, {}, [&](const GaussPoint& p) { return p.place[axis]; });
    origin_[axis] = low.place[axis] - 1.001 * step_;
    used_[axis] = static_cast<int>((high.place[axis] - origin_[axis]) / step_) + 3;
    padded_[axis] = fast_size(2 * used_[axis]);
  }
  lay_planes(split, medium.slab_count(), use);
  require_memory(static_cast<double>(planes_.size()) * padded_[0] * padded_[1] *
                 (32.0 + static_cast<double>(planes_.size())));
  for (int k = 0; k < split.size(); ++k) {
    const Panel& panel = split.panels[k];
    const std::span<const GaussPoint> rule = split.rule(k);
    const auto is_upright = [](const Point& side) { return side[0] == 0 && side[1] == 0; };
    // A level or upright panel's weights are a product of those in the plane and those in height.
    if ((panel.u[2] == 0 && (panel.v[2] == 0 || is_upright(panel.v))) ||
        (panel.v[2] == 0 && is_upright(panel.u))) {
      add_patch(k, split.slabs[k], rule);
    } else {
      for (size_t j = 0; j < rule.size(); ++j) add_patch(k, split.slabs[k], rule.subspan(j, 1));
    }
    first_patches_.push_back(static_cast<int>(patches_.size()));
  }
  for (const Patch& patch : patches_) middle_rows_.push_back(patch.first[0] + patch.count[0] / 2);
  std::ranges::sort(middle_rows_);
  transform_kernel(medium, split.cutoff);
  grid_.resize(planes_.size() * used_[0] * padded_[1]);
  along_x_ = std::make_unique<Transform>(padded_[0], planes_.size());
  along_y_ = std::make_unique<Transform>(padded_[1], planes_.size());
}

FftFarField::~FftFarField() = default;

/// The potential has a kink at each interface, so each slab has planes of its own.
void FftFarField::lay_planes(const SplitPanels& split, int slab_count, Use use) {
  std::vector<std::set<double>> heights(slab_count);
  for (int k = 0; k < split.size(); ++k) {
    for (const GaussPoint& point : split.rule(k)) heights[split.slabs[k]].insert(point.place[2]);
  }
  for (int slab = 0; slab < slab_count; ++slab) {
    const std::set<double>& all = heights[slab];
    for (auto first = all.begin(); first != all.end();) {
      const double rest = *all.rbegin() - *first;
      const double share = rest / std::max(std::ceil(rest / split.cutoff / tallest_stretch), 1.0);
      auto end = all.upper_bound(*first + share * (1 + 1e-9));
      // It ends in the widest gap nearby, and so not between the sheets of a layer.
      for (auto next = end; next != all.end() && *next < *first + share + 0.2 * split.cutoff;
           ++next) {
        if (*next - *std::prev(next) > *end - *std::prev(end)) end = next;
      }
      const double margin = use == Use::gradients ? split.cutoff / 20 : 0, low = *first - margin,
                   high = *std::prev(end) + margin;
      const int count =
          planes_for(high - low - 2 * margin, split.cutoff) + (use == Use::gradients ? 2 : 0);
      stretches_.push_back(
          {*first, *std::prev(end), slab, static_cast<int>(planes_.size()), count});
      for (int k = 0; k < count; ++k)
        planes_.push_back(
            {low + (high - low) * std::pow(std::sin(pi / 2 * k / std::max(count - 1, 1)), 2),
             slab});
      first = end;
    }
  }
}

const FftFarField::Stretch& FftFarField::stretch_at(double z, int slab) const {
  return *std::ranges::find_if(stretches_,
                               [&](const Stretch& s) { return s.slab == slab && z <= s.high; });
}

/// The value and the slope at z of the Lagrange polynomial of one of a stretch's planes.
std::array<double, 2> FftFarField::lagrange(const Stretch& stretch, int plane, double z) const {
  const Plane* own = &planes_[stretch.first_plane];
  double value = 1, slope = 0;
  for (int q = 0; q < stretch.plane_count; ++q) {
    if (q == plane) continue;
    const double inverse = 1 / (own[plane].z - own[q].z);
    slope = (slope * (z - own[q].z) + value) * inverse, value *= (z - own[q].z) * inverse;
  }
  return {value, slope};
}

void FftFarField::add_patch(int panel, int slab, std::span<const GaussPoint> points) {
  const auto steps = [&](const GaussPoint& point, int axis) {
    return (point.place[axis] - origin_[axis]) / step_;
  };
  Patch patch{panel, {INT_MAX, INT_MAX, INT_MAX}, {}, weights_.size()};
  std::array<int, 3> end{};
  double total = 0;
  for (const GaussPoint& point : points) {
    const Stretch stretch = stretch_at(point.place[2], slab);
    const std::array first{static_cast<int>(steps(point, 0)) - 1,
                           static_cast<int>(steps(point, 1)) - 1, stretch.first_plane};
    for (int k = 0; k < 3; ++k) {
      patch.first[k] = std::min(patch.first[k], first[k]);
      end[k] = std::max(end[k], first[k] + (k < 2 ? 4 : stretch.plane_count));
    }
    total += point.weight;
  }
  for (int k = 0; k < 3; ++k) patch.count[k] = end[k] - patch.first[k];
  std::vector<double> sums(patch.count[2] + static_cast<size_t>(patch.count[0]) * patch.count[1]);
  for (const GaussPoint& point : points) {
    const Stretch stretch = stretch_at(point.place[2], slab);
    for (int p = 0; p < stretch.plane_count; ++p)
      sums[stretch.first_plane + p - patch.first[2]] +=
          point.weight / total * lagrange(stretch, p, point.place[2])[0];
    const int x = static_cast<int>(steps(point, 0)), y = static_cast<int>(steps(point, 1));
    const auto along_x = cubic_spline(steps(point, 0) - x),
               along_y = cubic_spline(steps(point, 1) - y);
    for (int i = 0; i < 4; ++i) {
      for (int j = 0; j < 4; ++j)
        sums[patch.count[2] + (x - 1 + i - patch.first[0]) * patch.count[1] + y - 1 + j -
             patch.first[1]] += point.weight * along_x[i] * along_y[j];
    }
  }
  // A sheet that lies in a plane has no weight in the others.
  int skipped = 0;
  while (std::abs(sums[skipped]) < 1e-9) ++skipped;
  int kept = patch.count[2];
  while (std::abs(sums[kept - 1]) < 1e-9) --kept;
  sums.erase(sums.begin() + kept, sums.begin() + patch.count[2]);
  patch.first[2] += skipped, patch.count[2] = kept - skipped;
  weights_.insert(weights_.end(), sums.begin() + skipped, sums.end());
  patches_.push_back(patch);
}

/// The kernel's transform is divided twice by that of the splines, so that they interpolate at both
/// source and target.
void FftFarField::transform_kernel(const Medium& medium, double cutoff) {
  constexpr int radii = 2000;
  const int nx = padded_[0] / 2 + 1, ny = padded_[1] / 2 + 1,
            count = static_cast<int>(planes_.size());
  const double furthest = step_ * std::hypot(nx, ny);
  const size_t cells = static_cast<size_t>(nx) * ny;
  std::vector<double> places, scales;
  for (int i = 0; i < nx; ++i) {
    for (int j = 0; j < ny; ++j) {
      places.push_back(radii * std::sqrt(step_ * std::hypot(i, j) / furthest));
      const double spline =
          (2 + std::cos(2 * pi * i / padded_[0])) * (2 + std::cos(2 * pi * j / padded_[1])) / 9;
      scales.push_back(1 / (spline * spline * padded_[0] * padded_[1]));
    }
  }
  kernel_.resize(cells * count * count);
  std::vector<float> sample(cells);
  std::unique_lock lock(planner);
  fftwf_plan plan = fftwf_plan_r2r_2d(nx, ny, sample.data(), sample.data(), FFTW_REDFT00,
                                      FFTW_REDFT00, FFTW_ESTIMATE | FFTW_UNALIGNED);
  lock.unlock();
#pragma omp parallel for schedule(dynamic) firstprivate(sample)
  for (int pair = 0; pair < count * count; ++pair) {
    const int p = pair / count, q = pair % count;
    if (q > p) continue;
    std::vector<double> radial(radii + 1);
    for (const Medium::Image& image : medium.images(planes_[q].slab, planes_[p].slab)) {
      const double dz = planes_[p].z - image.sign * planes_[q].z - image.offset;
      for (int k = 0; k <= radii; ++k) {
        const double rho = furthest * k * k / (radii * radii),
                     square = (rho * rho + dz * dz) / (cutoff * cutoff);
        radial[k] +=
            image.weight / cutoff * (square < 1 ? smooth_core(square) : 1 / std::sqrt(square));
      }
    }
    for (size_t cell = 0; cell < cells; ++cell) {
      const int k = static_cast<int>(places[cell]);
      sample[cell] = static_cast<float>(std::lerp(radial[k], radial[k + 1], places[cell] - k));
    }
    fftwf_execute_r2r(plan, sample.data(), sample.data());
    for (size_t cell = 0; cell < cells; ++cell)
      kernel_[(cell * count + p) * count + q] = kernel_[(cell * count + q) * count + p] =
          static_cast<float>(scales[cell] * sample[cell]);
  }
  lock.lock();
  fftwf_destroy_plan(plan);
}

/// Each thread of a team must call it.
void FftFarField::convolve() const {
  const size_t planes = planes_.size(), row = planes * padded_[1];
  std::vector<RhsBlock> line(planes * std::max(padded_[0], padded_[1])), waves(line.size());
  const auto transform_rows = [&](bool is_back) {
#pragma omp for schedule(static)
    for (int i = 0; i < used_[0]; ++i) {
      std::copy_n(&grid_[i * row], row, line.begin());
      (*along_y_)(is_back, line.data(), &grid_[i * row]);
    }
  };
  transform_rows(false);
#pragma omp for schedule(static)
  for (int j = 0; j < padded_[1]; ++j) {
    for (int i = 0; i < used_[0]; ++i)
      std::copy_n(&grid_[i * row + j * planes], planes, &line[i * planes]);
    std::fill_n(&line[used_[0] * planes], (padded_[0] - used_[0]) * planes, RhsBlock{});
    (*along_x_)(false, line.data(), waves.data());
    for (int i = 0; i < padded_[0]; ++i) {
      const size_t cell =
          std::min(i, padded_[0] - i) * (padded_[1] / 2 + 1) + std::min(j, padded_[1] - j);
      mix_planes(&kernel_[cell * planes * planes], planes, &waves[i * planes], &line[i * planes]);
    }
    (*along_x_)(true, line.data(), waves.data());
    for (int i = 0; i < used_[0]; ++i)
      std::copy_n(&waves[i * planes], planes, &grid_[i * row + j * planes]);
  }
  transform_rows(true);
}

void FftFarField::product(const RhsBlock* in, RhsBlock* out) const {
  const std::array strides{planes_.size() * padded_[1], planes_.size()};
#pragma omp parallel
  {
    // Each thread has the rows of an equal share of the patches.
    const auto first_row = [&](size_t thread) {
      const size_t patch = patches_.size() * thread / omp_get_num_threads();
      return thread == 0 ? 0 : patch == patches_.size() ? used_[0] : middle_rows_[patch];
    };
    const std::array rows{first_row(omp_get_thread_num()), first_row(omp_get_thread_num() + 1)};
    std::fill(grid_.data() + rows[0] * strides[0], grid_.data() + rows[1] * strides[0], RhsBlock{});
    for (const Patch& patch : patches_) {
      if (patch.first[0] < rows[1] && patch.first[0] + patch.count[0] > rows[0])
        spread(patch, &weights_[patch.weights], in[patch.panel], rows, strides, grid_.data());
    }
#pragma omp barrier
    convolve();
#pragma omp for schedule(dynamic, 512)
    for (int k = 0; k < first_patches_.size() - 1; ++k) {
      out[k] = RhsBlock{};
      for (int j = first_patches_[k]; j < first_patches_[k + 1]; ++j)
        gather(patches_[j], &weights_[patches_[j].weights], grid_.data(), strides, out[k]);
    }
  }
}

std::array<RhsBlock, 3> FftFarField::gradient_at(const Point& place, int slab) const {
  const Stretch& stretch = stretch_at(place[2], slab);
  const double x = (place[0] - origin_[0]) / step_, y = (place[1] - origin_[1]) / step_;
  std::array<AxisWeights, 3> weights{};
  for (int p = 0; p < stretch.plane_count; ++p) {
    const auto [value, slope] = lagrange(stretch, p, place[2]);
    weights[2][p] = {static_cast<float>(value), static_cast<float>(slope)};
  }
  for (const int axis : {0, 1}) {
    const double share = axis == 0 ? x - std::floor(x) : y - std::floor(y);
    const auto values = cubic_spline(share), slopes = cubic_spline_slopes(share);
    for (int k = 0; k < 4; ++k)
      weights[axis][k] = {static_cast<float>(values[k]), static_cast<float>(slopes[k] / step_)};
  }
  const std::array strides{planes_.size() * padded_[1], planes_.size()};
  const size_t first = (static_cast<size_t>(x) - 1) * strides[0] +
                       (static_cast<size_t>(y) - 1) * strides[1] + stretch.first_plane;
  std::array<RhsBlock, 3> gradient{};
  gather_gradient(weights, stretch.plane_count, &grid_[first], strides, gradient);
  return gradient;
}

double FftFarField::bytes() const {
  return static_cast<double>(sizeof(float) * (weights_.size() + kernel_.size()) +
                             sizeof(RhsBlock) * grid_.size());
}

}  // namespace stray::peec
