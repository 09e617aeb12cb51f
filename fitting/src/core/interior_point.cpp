#include "core/interior_point.h"

#include <algorithm>
#include <cmath>

#include "stray/detail/cancellation.h"

// An infeasible primal-dual interior-point method for the semidefinite programme, with the HKM
// direction and Mehrotra's corrector. It solves S = start + G y, y = Gᵀ X and X S = μ I together.
// Cutting planes fail here, because a high Q leaves only a thin set of passive models.
namespace stray::fitting {
namespace {

using Matrices = std::vector<MatrixXd>;

struct Point {
  MatrixXd y;
  Matrices s, x;
};

/// The inverse of the Cholesky factor: a⁻¹ = this × thisᵀ.
std::optional<Matrices> inverse_factors(const Matrices& matrices) {
  Matrices roots;
  for (const MatrixXd& a : matrices) {
    const auto root = cholesky(a);
    if (!root) return std::nullopt;
    roots.push_back(solve_upper(*root, MatrixXd::Identity(a.rows(), a.rows())));
  }
  return roots;
}

/// The longest step, up to `limit`, that keeps each matrix definite.
double longest_step(const Matrices& roots, const Matrices& changes, double limit) {
  for (size_t f = 0; f < roots.size(); ++f) {
    const MatrixXd relative = roots[f].transpose() * changes[f] * roots[f];
    if (limit * relative.norm() < 1) continue;
    if (cholesky(limit * relative + MatrixXd::Identity(relative.rows(), relative.rows()))) continue;
    limit = std::min(limit, -1 / std::min(least_eigenvalue(relative), -1e-9));
  }
  return limit;
}

class Solver {
 public:
  explicit Solver(const MatrixInequalities& problem)
      : problem_(problem),
        entries_(problem.entries),
        count_(problem.starts.rows()),
        width_(problem.gradients[0].cols()) {}

  std::optional<MatrixXd> solve(double allowance) {
    const double rank = double(count_) * entries_.ports();
    start(1e3 * allowance * allowance / rank);
    double infeasibility = 1, step = 1;
    for (int iteration = 0; iteration < 70; ++iteration) {
      Cancellation::check();
      const auto s_roots = inverse_factors(at_.s), x_roots = inverse_factors(at_.x);
      if (!s_roots || !x_roots) break;
      const double gap = gap_after(at_, 0);
      const double aim = std::max(allowance * allowance, 0.1 * at_.y.squaredNorm()) / 2;
      const Matrices reached = matrices_of(problem_.starts + applied(at_.y));
      if (inverse_factors(reached)) {
        best_ = at_.y;
        if (gap < 2 * aim && infeasibility < 1e-3) break;
      }
      if (!factorise(*s_roots)) break;

      const auto reach = [&](const Point& change) {
        return longest_step(*x_roots, change.x, longest_step(*s_roots, change.s, 1.1));
      };
      const Point trial = direction(reached, 0, nullptr);
      const double shrink = gap_after(trial, std::min(1.0, reach(trial))) / gap;
      // A short step means that the gap has closed before the point is feasible.
      const double growth = step < 0.1 && !best_ ? 10 : std::clamp(shrink * shrink, 0.05, 1.0);
      const double centre = std::max(growth * gap, aim) / rank;
      const Point change = direction(reached, centre, reach(trial) > 0.1 ? &trial : nullptr);
      step = std::min(1.0, 0.92 * reach(change));
      at_.y += step * change.y;
      for (Index f = 0; f < count_; ++f) {
        at_.s[f] += step * change.s[f];
        at_.x[f] += step * change.x[f];
      }
      infeasibility *= 1 - step;
    }
    return best_;
  }

 private:
  Matrices matrices_of(const MatrixXd& rows) const {
    Matrices matrices(count_, MatrixXd(entries_.ports(), entries_.ports()));
    for (Index e = 0; e < entries_.size(); ++e) {
      const auto [i, j] = entries_[e];
      for (Index f = 0; f < count_; ++f) matrices[f](i, j) = matrices[f](j, i) = rows(f, e);
    }
    return matrices;
  }

  MatrixXd applied(const MatrixXd& y) const {
    MatrixXd rows(count_, entries_.size());
    for (Index e = 0; e < entries_.size(); ++e) rows.col(e) = problem_.gradients[e] * y.col(e);
    return rows;
  }

  MatrixXd adjoint(const Matrices& matrices) const {
    MatrixXd y(width_, entries_.size());
    VectorXd column(count_);
    for (Index e = 0; e < entries_.size(); ++e) {
      const auto [i, j] = entries_[e];
      for (Index f = 0; f < count_; ++f)
        column(f) = matrices[f](i, j) + (i == j ? 0 : matrices[f](j, i));
      y.col(e) = problem_.gradients[e].transpose() * column;
    }
    return y;
  }

  void start(double centre) {
    at_ = {MatrixXd::Zero(width_, entries_.size()), matrices_of(problem_.starts), {}};
    for (MatrixXd& s : at_.s) {
      const auto [values, vectors] = symmetric_eigenpairs(s);
      const VectorXd sizes = values.array().abs() + 10 * values.cwiseAbs().maxCoeff() + 1;
      s = vectors * sizes.asDiagonal() * vectors.transpose();
      at_.x.push_back(centre * vectors * sizes.cwiseInverse().asDiagonal() * vectors.transpose());
    }
  }

  double gap_after(const Point& change, double step) const {
    double gap = 0;
    for (Index f = 0; f < count_; ++f) {
      gap += (at_.s[f] + step * change.s[f]).cwiseProduct(at_.x[f] + step * change.x[f]).sum();
    }
    return gap;
  }

  /// Factorises the Schur complement I + Gᵀ (X ⊗ S⁻¹) G, which is unknowns × unknowns.
  bool factorise(const Matrices& s_roots) {
    const Index ports = entries_.ports(), size = width_ * entries_.size();
    inverses_.clear();
    MatrixXd x(count_, ports * ports), z(count_, ports * ports);
    for (Index f = 0; f < count_; ++f) {
      inverses_.push_back(s_roots[f] * s_roots[f].transpose());
      x.row(f) = at_.x[f].reshaped(), z.row(f) = inverses_[f].reshaped();
    }
    const auto term = [&](Index a, Index b, Index c, Index d) {
      return x.col(a + ports * b).cwiseProduct(z.col(c + ports * d));
    };
    MatrixXd newton = MatrixXd::Identity(size, size), weighted(count_, size);
    for (Index e = 0; e < entries_.size(); ++e) {
      const auto [i, j] = entries_[e];
      for (Index other = 0; other <= e; ++other) {
        const auto [k, l] = entries_[other];
        const VectorXd weights =
            (i == j ? 0.5 : 1) * (k == l ? 0.5 : 1) *
            (term(i, k, j, l) + term(j, l, i, k) + term(i, l, j, k) + term(j, k, i, l));
        weighted.middleCols(other * width_, width_) =
            weights.asDiagonal() * problem_.gradients[other];
      }
      newton.block(0, e * width_, (e + 1) * width_, width_).noalias() +=
          weighted.leftCols((e + 1) * width_).transpose() * problem_.gradients[e];
    }
    newton.diagonal() *= 1 + 1e-13;  // Keeps it definite through rounding.
    factor_ = cholesky(std::move(newton));
    return factor_.has_value();
  }

  Point direction(const Matrices& reached, double centre, const Point* trial) const {
    // The new X, if S changes by `changes`.
    const auto new_x = [&](const Matrices& changes) {
      Matrices x;
      for (Index f = 0; f < count_; ++f) {
        MatrixXd product = -at_.x[f] * changes[f];
        if (trial) product -= trial->x[f] * trial->s[f];
        product.diagonal().array() += centre;
        product *= inverses_[f];
        x.push_back((product + product.transpose()) / 2);
      }
      return x;
    };
    Point change{{}, reached};
    for (Index f = 0; f < count_; ++f) change.s[f] -= at_.s[f];
    const MatrixXd pull = adjoint(new_x(change.s)) - at_.y;
    change.y = solve_upper(*factor_, solve_upper_transposed(*factor_, pull.reshaped()))
                   .reshaped(width_, entries_.size());
    const Matrices moves = matrices_of(applied(change.y));
    for (Index f = 0; f < count_; ++f) change.s[f] += moves[f];
    change.x = new_x(change.s);
    for (Index f = 0; f < count_; ++f) change.x[f] -= at_.x[f];
    return change;
  }

  const MatrixInequalities& problem_;
  const Entries& entries_;
  Index count_, width_;
  Point at_;
  Matrices inverses_;
  std::optional<MatrixXd> factor_, best_;
};

}  // namespace

std::optional<MatrixXd> shortest_definite_change(const MatrixInequalities& problem,
                                                 double allowance) {
  return Solver(problem).solve(allowance);
}

}  // namespace stray::fitting
