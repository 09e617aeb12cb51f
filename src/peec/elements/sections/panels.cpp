#include "peec/elements/sections/panels.h"

#include "linalg/kernels/dense.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// Antiderivatives of ln r: twice along x, and once along each of x and y.
double twice_along(double x, double y) {
  if (x == 0 && y == 0) return 0;
  return (x * x - y * y) / 4 * std::log(x * x + y * y) + (y == 0 ? 0 : x * y * std::atan(x / y)) -
         0.75 * x * x;
}

double once_each(double x, double y) {
  if (x == 0 || y == 0) return 0;
  return (x * y * (std::log(x * x + y * y) - 3) + x * x * std::atan(y / x) +
          y * y * std::atan(x / y)) /
         2;
}

double mean_log_between(const Facet& a, const Facet& b) {
  const int i = a.from[0] == a.to[0] ? 1 : 0, j = b.from[0] == b.to[0] ? 1 : 0;
  const double length_a = a.to[i] - a.from[i], length_b = b.to[j] - b.from[j];
  const Pair d{(a.from[0] + a.to[0] - b.from[0] - b.to[0]) / 2,
               (a.from[1] + a.to[1] - b.from[1] - b.to[1]) / 2};
  const double dd = d[0] * d[0] + d[1] * d[1];
  // Here the closed forms would cancel, and second moments are good to 1e-7.
  if (dd > 400 * std::pow(std::max(length_a, length_b), 2)) {
    const auto moment = [&](double length, int k) {
      return length * length * (dd - 2 * d[k] * d[k]);
    };
    return std::log(dd) / 2 + (moment(length_a, i) + moment(length_b, j)) / (24 * dd * dd);
  }
  double sum = 0;
  for (const int s : {-1, 1}) {
    for (const int t : {-1, 1}) {
      const Pair &p = s < 0 ? a.from : a.to, &q = t < 0 ? b.from : b.to;
      const double along = p[i] - q[i], aside = p[1 - i] - q[1 - i];
      sum -= s * t * (i == j ? twice_along(along, aside) : once_each(along, aside));
    }
  }
  return sum / (length_a * length_b);
}

}  // namespace

Matrix panel_inductances(const std::vector<Facet>& panels, double return_distance) {
  Matrix l(panels.size(), panels.size());
  for (size_t i = 0; i < panels.size(); ++i) {
    for (size_t j = 0; j <= i; ++j) l(i, j) = l(j, i) = mean_log_between(panels[i], panels[j]);
  }
  return mu0 / (2 * pi) * (std::log(return_distance) - l.array());
}

Matrix nearest_ribbons(const std::vector<Facet>& panels, const Matrix& inductances,
                       const Matrix& ribbons) {
  Matrix moments = Matrix::Ones(3, std::ssize(panels));
  for (size_t k = 0; k < panels.size(); ++k) {
    for (const int axis : {0, 1}) moments(axis, k) = panels[k].from[axis] + panels[k].to[axis];
  }
  moments.rowwise().normalize();
  const Matrix drive = ribbons.transpose() * inductances / mu0, held = moments * ribbons;
  const Eigen::Index count = ribbons.cols();
  Matrix system(count + 3, count + 3), right(count + 3, moments.cols());
  system << drive * ribbons, held.transpose(), held, Matrix::Zero(3, 3);
  right << drive, moments;
  return (inverse(system) * right).topRows(count);
}

}  // namespace stray::peec
