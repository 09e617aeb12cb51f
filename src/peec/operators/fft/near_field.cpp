#include <omp.h>

#include <numeric>

#include "linalg/kernels/gauss_rules.h"
#include "linalg/kernels/parallel_for.h"
#include "peec/kernels/near_pairs.h"
#include "peec/kernels/vector_math.h"
#include "peec/operators/fft/panel_bins.h"

namespace stray::peec {
namespace {

/// An entry below this share of the larger panel's typical entries is left out. Chosen.
constexpr double faint_share = 5e-5;

/// Radii, in gaps between layers. Up to the first, a triangle takes the usual rules. From the
/// second on, all its neighbours take its potential in closed form. Chosen, for an error of about
/// 0.1 %.
constexpr double radius_for_usual_rule = 30, radius_for_closed_form = 60;

/// A rule for the potential of a close panel, whose slope is singular at that panel's edges. The
/// error falls with the fourth power of the order.
std::vector<GaussPoint> close_rule(const Panel& panel, double gap) {
  const double excess = panel.radius() / gap / radius_for_usual_rule;
  if (panel.is_triangle && excess > 1)
    return conical_rule(
        panel, static_cast<int>(std::min<double>(4 * std::pow(excess, 0.3), most_gauss_nodes)));
  const FineRule rule = fine_rule(panel);
  return {rule.begin(), rule.end()};
}

/// Adds, at each point, `weight` × (plain / r − the smooth part).
STRAY_VECTORISED void add_short_range(const GaussPoint& source, double cutoff, double plain,
                                      PointArrays& points) {
  const double *x = points.x.data(), *y = points.y.data(), *z = points.z.data();
  double* out = points.values.data();
  const double sx = source.place[0], sy = source.place[1], sz = source.place[2];
  const double scale = 1 / (cutoff * cutoff), weight = source.weight / cutoff;
  const auto count = static_cast<long>(points.size());
#pragma omp simd
  for (long k = 0; k < count; ++k) {
    const double q =
        scale * ((x[k] - sx) * (x[k] - sx) + (y[k] - sy) * (y[k] - sy) + (z[k] - sz) * (z[k] - sz));
    // Single precision is twice as fast, and an entry is stored in it anyway.
    const double inverse = 1 / std::sqrt(static_cast<float>(q) + 1e-30F);
    out[k] += weight * (q < 1 ? plain * inverse - smooth_core(q) : (plain - 1) * inverse);
  }
}

/// Computes one source's entries at a time. Each thread has one, on cache lines of its own.
class alignas(64) NearColumns {
 public:
  NearColumns(const SplitPanels& split, const Medium& medium, const PanelBins& bins,
              const std::vector<std::vector<GaussPoint>>& fine_rules,
              std::span<const Filament* const> filaments)
      : split_(split),
        medium_(medium),
        bins_(bins),
        fine_rules_(fine_rules),
        filaments_(filaments),
        images_(medium.slab_count()) {}

  std::vector<RhsMatrix::Entry> of(const PanelBins::Member& source) {
    find_pairs(source);
    sums_.assign(targets_.size(), 0);
    for (const bool is_close : {false, true}) {
      points_.clear();
      for (const Pairing& pair : pairs_[is_close])
        add_points(split_.rule(targets_[pair.target]), *pair.image);
      points_.values.assign(points_.size(), 0);
      for (const GaussPoint& point : split_.rule(source.panel))
        add_short_range(point, split_.cutoff, is_close ? 0 : 1, points_);
      const double* value = points_.values.data();
      for (const Pairing& pair : pairs_[is_close])
        add_sum(split_.rule(targets_[pair.target]), pair, value);
    }
    add_filament_pairs(source.panel);
    points_.clear();
    for (const Pairing& pair : pairs_[1])
      add_points(fine_rules_[targets_[pair.target]], *pair.image);
    mean_potentials(split_.panels[source.panel], points_);
    const double* value = points_.values.data();
    for (const Pairing& pair : pairs_[1]) add_sum(fine_rules_[targets_[pair.target]], pair, value);

    const double faint =
        faint_share / split_.strictness *
        std::min(1 / split_.cutoff, split_.cutoff / std::pow(source.extent.radius, 2)) *
        usual_weight(split_.slabs[source.panel]);
    kept_.clear();
    for (size_t k = 0; k < targets_.size(); ++k) {
      if (std::abs(sums_[k]) > faint) kept_.push_back({targets_[k], static_cast<float>(sums_[k])});
    }
    return kept_;
  }

 private:
  struct Pairing {
    int target;  ///< in `targets_`
    const Medium::Image* image;
  };

  /// The effective weight of a charge in a slab. Its image in a slab of much higher permittivity
  /// may cancel most of it.
  double usual_weight(int slab) const {
    constexpr double usual_contrast = 5;
    double weight = medium_.images(slab, slab)[0].weight;
    for (int other = 0; other < medium_.slab_count(); ++other)
      weight = std::min(weight, usual_contrast * medium_.images(other, other)[0].weight);
    return weight;
  }

  /// Finds the images that can come within reach of each slab. A sheet on an interface coincides
  /// with its own image.
  void find_images(const PanelBins::Member& source, double reach) {
    for (int slab = 0; slab < medium_.slab_count(); ++slab) {
      images_[slab].clear();
      for (const Medium::Image& image : medium_.images(split_.slabs[source.panel], slab)) {
        const double z = image.sign * source.extent.center[2] + image.offset,
                     margin = reach + source.extent.half[2];
        if (medium_.slab_at(z - margin) <= slab && slab <= medium_.slab_at(z + margin))
          images_[slab].push_back(image);
      }
    }
  }

  void find_pairs(const PanelBins::Member& source) {
    const Extent& a = source.extent;
    const double reach = (split_.strictness > 1 ? 1 : near_reach) * split_.cutoff;
    const bool is_large = a.size > radius_for_closed_form * split_.gap;
    // Metal on an interface takes the same rule as its image, which cancels all but 2/ε of it.
    const Panel& panel = split_.panels[source.panel];
    const double thickness = 2.01 * (std::abs(panel.center()[2] - panel.anchor) + a.half[2]);
    find_images(source, reach);
    targets_.clear(), pairs_[0].clear(), pairs_[1].clear();
    bins_.for_each_smaller(source, reach, [&](const PanelBins::Member& target) {
      if (level_gap_squared(a, target.extent) > reach * reach) return;
      const int number = static_cast<int>(targets_.size());
      for (const Medium::Image& image : images_[split_.slabs[target.panel]]) {
        const double z = image.sign * a.center[2] + image.offset;
        const Nearness nearness = nearness_of(
            a, target.extent, std::abs(z - a.center[2]) < thickness ? a.center[2] : z, reach);
        if (nearness == Nearness::far) continue;
        if (targets_.size() == number) targets_.push_back(target.panel);
        const bool are_filaments = filaments_[source.panel] && filaments_[target.panel];
        pairs_[are_filaments || is_large || nearness == Nearness::close].push_back(
            {number, &image});
      }
    });
  }

  /// The point is mirrored in place of the source.
  void add_points(std::span<const GaussPoint> rule, const Medium::Image& image) {
    for (const auto& [place, weight] : rule)
      points_.add(place[0], place[1], image.sign * (place[2] - image.offset));
  }

  void add_sum(std::span<const GaussPoint> rule, const Pairing& pair, const double*& value) {
    double sum = 0;
    for (const GaussPoint& point : rule) sum += point.weight * *value++;
    sums_[pair.target] += pair.image->weight * sum;
  }

  /// Integrates the pairs of two filaments, and removes them from the close pairs.
  void add_filament_pairs(int source) {
    if (!filaments_[source]) return;
    std::erase_if(pairs_[1], [&](const Pairing& pair) {
      const Filament* target = filaments_[targets_[pair.target]];
      if (!target) return false;
      Filament mirrored = *filaments_[source];
      mirrored.center[2] = pair.image->sign * mirrored.center[2] + pair.image->offset;
      mirrored.along[2] *= pair.image->sign, mirrored.across[2] *= pair.image->sign;
      double coupling = 0;
      NearPairs near(NearRule::gauss, PartialInductances::Weight::none);
      near.set(mirrored, *target, &coupling);
      near.finish();
      sums_[pair.target] +=
          pair.image->weight * coupling / (4 * mirrored.half[0] * target->half[0]);
      return true;
    });
  }

  const SplitPanels& split_;
  const Medium& medium_;
  const PanelBins& bins_;
  const std::vector<std::vector<GaussPoint>>& fine_rules_;
  std::span<const Filament* const> filaments_;
  std::vector<std::vector<Medium::Image>> images_;  ///< by slab
  std::vector<int> targets_;
  std::array<std::vector<Pairing>, 2> pairs_;  ///< apart, and close
  std::vector<double> sums_;
  std::vector<RhsMatrix::Entry> kept_;
  PointArrays points_;
};

}  // namespace

RhsMatrix near_field(const SplitPanels& split, const Medium& medium,
                     std::span<const Filament* const> filaments) {
  using Entry = RhsMatrix::Entry;
  RhsMatrix near{std::vector<size_t>(split.size() + 1)};
  const int n = split.size();
  const PanelBins bins(split);
  std::vector<std::vector<GaussPoint>> fine_rules;
  for (const Panel& panel : split.panels) fine_rules.push_back(close_rule(panel, split.gap));
  std::vector<std::vector<Entry>> smaller(n);
  std::vector<NearColumns> of_thread(omp_get_max_threads(),
                                     {split, medium, bins, fine_rules, filaments});
  parallel_for(n, 32, [&](int k) {
    std::vector<Entry>& column = smaller[bins.members[k].panel];
    column = of_thread[omp_get_thread_num()].of(bins.members[k]);
    std::ranges::sort(column, {}, &Entry::column);
  });
  for (int k = 0; k < n; ++k) {
    near.starts[k + 1] += smaller[k].size();
    for (const Entry& entry : smaller[k])
      near.starts[entry.column + 1] += entry.column != k ? 1 : 0;
  }
  std::partial_sum(near.starts.begin(), near.starts.end(), near.starts.begin());
  require_memory(static_cast<double>(sizeof(Entry) * near.starts.back()));
  near.entries.resize(near.starts.back());
  std::vector<size_t> ends(near.starts.begin(), near.starts.end() - 1);
  for (int k = 0; k < n; ++k) {
    for (const Entry& entry : smaller[k]) {
      if (entry.column != k) near.entries[ends[entry.column]++] = {k, entry.value};
    }
  }
#pragma omp parallel for schedule(static, 256)
  for (int k = 0; k < n; ++k) {
    Entry *first = near.entries.data() + near.starts[k], *middle = near.entries.data() + ends[k];
    std::ranges::inplace_merge(first, middle, std::ranges::copy(smaller[k], middle).out, {},
                               &Entry::column);
  }
  return near;
}

}  // namespace stray::peec
