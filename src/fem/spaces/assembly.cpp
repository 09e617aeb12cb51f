#include "fem/spaces/assembly.h"

#include <map>

#include "fem/spaces/element_matrices.h"
#include "fem/spaces/quadrature.h"

namespace stray {
namespace {

constexpr std::array<std::array<int, 2>, 6> tensor_entries{
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};

/// Elements that use the same leading shape functions, and so the same reference tensor.
struct Family {
  int rows, columns;
  bool pointwise;  ///< whether the metric varies inside an element

  auto operator<=>(const Family&) const = default;
};

/// How many of the leading shape functions an element needs, rounded up to a whole degree.
int leading_shapes(const Space& space, Quantity quantity, int tet) {
  const Shapes& shapes = space.shapes();
  int count = static_cast<int>(shapes.size());
  const auto unused = [&](int i) {
    const bool no_curl =
        quantity == Quantity::derivative && shapes[i].kind == ShapeFunction::Kind::gradient;
    return no_curl || space.unknowns_of(tet)[i] < 0;
  };
  while (count > 0 && unused(count - 1)) --count;
  while (count > 0 && count < shapes.size() && shapes[count].kind == shapes[count - 1].kind &&
         shapes[count].degree == shapes[count - 1].degree) {
    ++count;
  }
  return count;
}

/// Tensor-contraction assembly (Kirby and Logg): an element matrix is a fixed reference tensor
/// times the element's metric, so a batch of elements is one matrix product.
class Integrator {
 public:
  Integrator(const Space& test, const Space& trial, const Form& form, const Family& family)
      : topology_(test.topology()),
        coefficient_(form.coefficient),
        mapping_(mapping_of(test.shapes(), form.test)),
        entries_(mapping_ == Mapping::scalar ? 1 : 6) {
    const Quadrature rule = tetrahedron_rule(test.rule() + (family.pointwise ? 0 : 1));
    const Matrix left = tabulate(test.shapes(), form.test, rule.points).leftCols(family.rows);
    const Matrix right = tabulate(trial.shapes(), form.trial, rule.points).leftCols(family.columns);
    points_ = family.pointwise ? rule.points : std::vector{centroid()};
    tensor_ = Matrix::Zero(left.cols() * right.cols(), entries_ * points_.size());
    const int components = entries_ == 1 ? 1 : 3;
    for (int q = 0; q < rule.points.size(); ++q) {
      for (int e = 0; e < entries_; ++e) {
        const int a = components * q + tensor_entries[e][0],
                  b = components * q + tensor_entries[e][1];
        Matrix product = right.row(b).transpose() * left.row(a);
        if (a != b) product += right.row(a).transpose() * left.row(b);
        tensor_.col((family.pointwise ? entries_ * q : 0) + e) +=
            rule.weights[q] * product.reshaped();
      }
    }
  }

  /// Each column is one element's matrix, by rows.
  Matrix integrate(std::span<const int> tets) const {
    Matrix metrics(tensor_.cols(), tets.size());
    for (int t = 0; t < tets.size(); ++t) {
      const ElementMap element(topology_, tets[t]);
      const double factor = coefficient_.factor(topology_.region(tets[t]));
      for (int q = 0; q < points_.size(); ++q) {
        const LocalMap map = element.at(points_[q]);
        const Matrix3 push = push_forward(mapping_, map);
        const Matrix3 weighted =
            coefficient_.tensor ? coefficient_.tensor(element.position(points_[q])) * push : push;
        const Matrix3 metric = factor * std::abs(map.determinant) * push.transpose() * weighted;
        for (int e = 0; e < entries_; ++e) {
          metrics(entries_ * q + e, t) = metric(tensor_entries[e][0], tensor_entries[e][1]);
        }
      }
    }
    return tensor_ * metrics;
  }

 private:
  const Topology& topology_;
  const Coefficient& coefficient_;
  Mapping mapping_;
  int entries_;
  std::vector<Barycentric> points_;
  Matrix tensor_;
};

}  // namespace

Sparse assemble(const Space& test, const Space& trial, const Form& form) {
  const Topology& topology = test.topology();
  std::map<Family, std::vector<int>> families;
  std::vector<int> numbers(topology.tet_count());
  ElementMatrices elements;
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    if (form.coefficient.factor(topology.region(tet)) == 0) continue;
    const Family family{leading_shapes(test, form.test, tet),
                        leading_shapes(trial, form.trial, tet),
                        form.coefficient.tensor || ElementMap(topology, tet).curved()};
    if (family.rows == 0 || family.columns == 0) continue;
    families[family].push_back(tet);
    numbers[tet] = elements.add(test.unknowns_of(tet).first(family.rows),
                                trial.unknowns_of(tet).first(family.columns));
  }
  elements.allocate();

  constexpr size_t batch = 128;
  for (const auto& entry : families) {
    const Family& family = entry.first;
    const std::span<const int> members = entry.second;
    const Integrator integrator(test, trial, form, family);
#pragma omp parallel for schedule(dynamic)
    for (size_t first = 0; first < members.size(); first += batch) {
      const auto tets = members.subspan(first, std::min(batch, members.size() - first));
      const Matrix values = integrator.integrate(tets);
      for (int t = 0; t < tets.size(); ++t) {
        elements.set(numbers[tets[t]], test.unknowns_of(tets[t]).first(family.rows),
                     trial.unknowns_of(tets[t]).first(family.columns), values.col(t).data());
      }
    }
  }
  return elements.sum(test.size(), trial.size());
}

}  // namespace stray
