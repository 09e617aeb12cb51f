#include "peec/panels/medium.h"

#include <algorithm>
#include <cmath>

#include "linalg/kernels/matrices.h"

// At the wave number λ, the potential of a charge is a sum of at most five waves A(λ) exp(−λ d),
// where d is the distance along a path with no, one or two reflections. A term w exp(−λ D) of A is
// an image of weight w, further away by D. So each amplitude is fitted by a few such terms, which
// is the discrete image method with real images.
namespace stray::peec {
namespace {

using Eigen::ArrayXd;
using Images = std::vector<Medium::Image>;

/// Relative to the potential difference that a wave makes across the thinnest slab. Chosen.
constexpr double image_tolerance = 2e-4;

/// The ratios between successive wave numbers of the fit, and between the distances that an image
/// may have. Chosen.
constexpr double sample_ratio = 1.25, distance_ratio = 1.15;

constexpr int most_images = 60;

class LayeredWaves {
 public:
  LayeredWaves(const std::vector<double>& interfaces, const std::vector<double>& eps)
      : interfaces_(interfaces), eps_(eps), last_(static_cast<int>(interfaces.size())) {
    choose_samples();
    const ArrayXd none = ArrayXd::Zero(wave_numbers_.size());
    round_trips_.assign(last_ + 1, none), up_ = down_ = round_trips_;
    for (int k = 1; k < last_; ++k) round_trips_[k] = (-2 * thickness(k) * wave_numbers_).exp();
    for (int k = last_; k-- > 0;) up_[k] = reflection(k, k + 1, up_);
    for (int k = 1; k <= last_; ++k) down_[k] = reflection(k, k - 1, down_);
  }

  /// For a target in the source's slab, or above it.
  Images images(int source, int target) const {
    ArrayXd through = 1 / eps_[source] / (1 - up_[source] * down_[source] * round_trips_[source]);
    for (int k = source; k < target; ++k)
      through *= (1 + up_[k]) / (1 + up_[k + 1] * round_trips_[k + 1]);
    Images all;
    if (source == target)
      all.push_back({1, 0, 1 / eps_[source]});
    else
      add_images(through, 1, 0, -1, all);
    if (source > 0) add_images(through * down_[source], -1, 2 * interfaces_[source - 1], -1, all);
    if (target < last_) add_images(through * up_[target], -1, 2 * interfaces_[target], 1, all);
    if (source == 0 || target == last_) return all;
    const ArrayXd twice = through * down_[source] * up_[target];
    const double detour = 2 * (interfaces_[target] - interfaces_[source - 1]);
    add_images(twice, 1, detour, 1, all);
    if (source == target) add_images(twice, 1, -detour, -1, all);
    return all;
  }

 private:
  double thickness(int slab) const { return interfaces_[slab] - interfaces_[slab - 1]; }

  /// The first wave number is 0.
  void choose_samples() {
    const double height = std::max(interfaces_.back() - interfaces_.front(), 1e-9);
    double thinnest = height;
    for (int k = 1; k < last_; ++k) {
      thinnest = std::min(thinnest, thickness(k));
      distances_.push_back(2 * thickness(k));
    }
    const auto [least, most] = std::ranges::minmax(eps_);
    // A slab of high permittivity guides the field far along itself.
    const double furthest = 8 * height * most / least;
    const auto steps = [](double range, double ratio) {
      return static_cast<int>(std::log(range) / std::log(ratio)) + 1;
    };
    for (int k = 0; k < steps(furthest / thinnest, distance_ratio); ++k)
      distances_.push_back(2 * thinnest * std::pow(distance_ratio, k));
    wave_numbers_.setZero(1 + steps(1e3 * furthest / thinnest, sample_ratio));
    for (int k = 1; k < wave_numbers_.size(); ++k)
      wave_numbers_[k] = 0.01 / furthest * std::pow(sample_ratio, k - 1);
    // Close plates keep only λ d / ε of each other's potential, so long waves must fit closely.
    allowed_ = image_tolerance / most * (wave_numbers_ * thinnest).min(1).max(1e-7);
  }

  /// The reflection coefficient of everything beyond a slab's face, seen from inside the slab.
  ArrayXd reflection(int slab, int beyond, const std::vector<ArrayXd>& further) const {
    const double own = (eps_[slab] - eps_[beyond]) / (eps_[slab] + eps_[beyond]);
    const ArrayXd echo = further[beyond] * round_trips_[beyond];
    return (own + echo) / (1 + own * echo);
  }

  /// Orthogonal matching pursuit on A(λ) − A(0) = Σ w (exp(−λ D) − 1). The nearest image, at
  /// `offset`, takes the rest of A(0), so the weights' sum is exact. The others lie to its `side`.
  void add_images(const ArrayXd& amplitude, double sign, double offset, double side,
                  Images& images) const {
    // Large weights of opposite signs would magnify the errors of integration, so each has a cost.
    const double weight_cost = 1 / amplitude.abs().maxCoeff() / 2;
    const Eigen::Index samples = wave_numbers_.size(), count = std::ssize(distances_);
    if (std::isinf(weight_cost)) return;
    Matrix terms(samples + count, count);
    for (Eigen::Index k = 0; k < count; ++k)
      terms.col(k).head(samples) = (-distances_[k] * wave_numbers_).expm1() / allowed_;
    terms.bottomRows(count) = weight_cost * Matrix::Identity(count, count);
    Vector residual = Vector::Zero(samples + count);
    residual.head(samples) = (amplitude - amplitude[0]) / allowed_;
    Indices chosen;
    while (residual.head(samples).cwiseAbs().maxCoeff() > 1 &&
           std::ssize(chosen) < std::min<Eigen::Index>(most_images, count)) {
      ArrayXd gains = (terms.transpose() * residual).array().abs() /
                      (terms.colwise().norm().transpose().array() + 1e-100);
      gains(chosen) = -1;
      int best = 0;
      gains.maxCoeff(&best);
      chosen.push_back(best);
      const Vector direction = terms.col(best).normalized();
      residual -= direction.dot(residual) * direction;
      terms -= direction * (direction.transpose() * terms).eval();
    }
    // The residual's last rows are the weights' own costs.
    const Vector weights = -residual.tail(count) / weight_cost;
    images.push_back({sign, offset, amplitude[0] - weights(chosen).sum()});
    for (const int k : chosen) images.push_back({sign, offset + side * distances_[k], weights[k]});
  }

  const std::vector<double>&interfaces_, &eps_;
  int last_;
  std::vector<double> distances_;
  ArrayXd wave_numbers_, allowed_;
  std::vector<ArrayXd> round_trips_, up_, down_;  ///< by slab
};

}  // namespace

Medium::Medium(std::vector<double> interfaces, const std::vector<double>& permittivities)
    : interfaces_(std::move(interfaces)),
      images_(permittivities.size(), std::vector<Images>(permittivities.size())) {
  if (interfaces_.empty()) {
    images_[0][0] = {{1, 0, 1 / permittivities[0]}};
    return;
  }
  const LayeredWaves waves(interfaces_, permittivities);
  for (int low = 0; low < slab_count(); ++low) {
    for (int high = low; high < slab_count(); ++high) {
      images_[high][low] = images_[low][high] = waves.images(low, high);
      if (high == low) continue;
      // The way down follows by reciprocity.
      for (Image& image : images_[high][low]) image.offset *= -image.sign;
    }
  }
}

int Medium::slab_at(double z) const {
  return static_cast<int>(std::ranges::upper_bound(interfaces_, z) - interfaces_.begin());
}

}  // namespace stray::peec
