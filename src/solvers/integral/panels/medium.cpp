#include "solvers/integral/panels/medium.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace stray::integral {
namespace {

using Images = std::vector<std::vector<Medium::Image>>;

/// Of the charge's own weight.
constexpr double faintest_image = 3e-6;
constexpr int most_rays = 50'000;

/// Follows a charge's field up and down, through each interface and back from it. Rays that have
/// come equally far along different ways go on as one.
Images images_of(int source, const std::vector<double>& interfaces,
                 const std::vector<double>& eps) {
  const int last = static_cast<int>(interfaces.size());
  Images images(last + 1);
  images[source].push_back({1, 0, 1 / eps[source]});
  if (last == 0) return images;
  const double step = 1e-9 * std::max(interfaces.back() - interfaces.front(), 1e-6);
  const double start =
      (interfaces[std::max(source - 1, 0)] + interfaces[std::min(source, last - 1)]) / 2;
  using Key = std::tuple<long, int, int, double>;  // the way so far, slab, direction, sign
  std::map<Key, Medium::Image> rays;
  const auto send = [&](int slab, int direction, double from, const Medium::Image& image) {
    const long way = std::lround(direction * (from - image.sign * start - image.offset) / step);
    const auto [ray, fresh] = rays.try_emplace({way, slab, direction, image.sign}, image);
    if (!fresh) ray->second.weight += image.weight;
  };
  const auto meet_interface = [&](int slab, int direction, const Medium::Image& image) {
    const int beyond = slab + direction;
    if (beyond < 0 || beyond > last) return;
    const double z = interfaces[std::min(slab, beyond)];
    const double reflection = (eps[slab] - eps[beyond]) / (eps[slab] + eps[beyond]);
    send(slab, -direction, z, {-image.sign, 2 * z - image.offset, reflection * image.weight});
    send(beyond, direction, z, {image.sign, image.offset, (1 + reflection) * image.weight});
  };
  for (const int direction : {-1, 1}) meet_interface(source, direction, images[source][0]);
  for (int count = 0; !rays.empty() && count < most_rays; ++count) {
    const auto [key, image] = *rays.begin();
    rays.erase(rays.begin());
    if (std::abs(image.weight) * eps[source] < faintest_image) continue;
    images[std::get<1>(key)].push_back(image);
    meet_interface(std::get<1>(key), std::get<2>(key), image);
  }
  return images;
}

}  // namespace

Medium::Medium(std::vector<double> interfaces, const std::vector<double>& permittivities)
    : interfaces_(std::move(interfaces)) {
  for (int source = 0; source < permittivities.size(); ++source)
    images_.push_back(images_of(source, interfaces_, permittivities));
}

int Medium::slab_at(double z) const {
  return static_cast<int>(std::ranges::upper_bound(interfaces_, z) - interfaces_.begin());
}

}  // namespace stray::integral
