#include "cutting_planes.h"

#include "least_distance.h"

namespace stray::fitting {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// One column for each cut. The forms are divided by the root of each entry's multiplicity, since
/// an entry that stands for two has its error counted twice.
struct Planes {
  MatrixXd functions_real, functions_imag, forms_real, forms_imag;
};

MatrixXd gram_of(const MatrixXd& columns) {
  MatrixXd gram = MatrixXd::Zero(columns.cols(), columns.cols());
  if (columns.size() > 0) gram.selfadjointView<Eigen::Lower>().rankUpdate(columns.transpose());
  return gram.selfadjointView<Eigen::Lower>();
}

/// The products of the cuts' normals. A normal has order × entries numbers, too many to store.
MatrixXd normal_products(const std::vector<MatrixXd>& freedom, const Planes& planes) {
  if (freedom.size() == 1) {
    const MatrixXd real = freedom[0].transpose() * planes.functions_real;
    const MatrixXd imag = freedom[0].transpose() * planes.functions_imag;
    const MatrixXd mixed =
        (real.transpose() * imag).cwiseProduct(planes.forms_real.transpose() * planes.forms_imag);
    return gram_of(real).cwiseProduct(gram_of(planes.forms_real)) +
           gram_of(imag).cwiseProduct(gram_of(planes.forms_imag)) - mixed - mixed.transpose();
  }
  const Index count = planes.forms_real.cols();
  MatrixXd gram = MatrixXd::Zero(count, count);
  for (size_t entry = 0; entry < freedom.size(); ++entry) {
    if (freedom[entry].size() == 0) continue;
    const MatrixXd functions = planes.functions_real * planes.forms_real.row(entry).asDiagonal() -
                               planes.functions_imag * planes.forms_imag.row(entry).asDiagonal();
    const MatrixXd normals = freedom[entry].transpose() * functions;
    gram.selfadjointView<Eigen::Lower>().rankUpdate(normals.transpose());
  }
  return gram.selfadjointView<Eigen::Lower>();
}

}  // namespace

std::optional<MatrixXd> least_change(const ResidueFit& fit, std::vector<Cut>& cuts) {
  const MatrixXd& best = fit.best.coefficients;
  const Index count = std::ssize(cuts);
  MatrixXcd functions(best.rows(), count), forms(best.cols(), count);
  VectorXd bounds(count);
  for (Index k = 0; k < count; ++k) {
    functions.col(k) = cuts[k].functions, forms.col(k) = cuts[k].form, bounds(k) = cuts[k].bound;
  }
  Planes planes{functions.real(), functions.imag(), forms.real(), forms.imag()};
  const VectorXd reached = ((best * planes.forms_real).cwiseProduct(planes.functions_real) -
                            (best * planes.forms_imag).cwiseProduct(planes.functions_imag))
                               .colwise()
                               .sum();
  const VectorXd shares = fit.best.entries.multiplicities().cwiseSqrt().cwiseInverse();
  planes.forms_real = shares.asDiagonal() * planes.forms_real;
  planes.forms_imag = shares.asDiagonal() * planes.forms_imag;

  const MatrixXd gram = normal_products(fit.freedom, planes);
  const auto multipliers = least_distance_multipliers(gram, bounds - reached);
  if (!multipliers) return std::nullopt;

  const MatrixXd push =
      (planes.functions_real * multipliers->asDiagonal() * planes.forms_real.transpose() -
       planes.functions_imag * multipliers->asDiagonal() * planes.forms_imag.transpose()) *
      shares.asDiagonal();
  MatrixXd coefficients = best;
  for (Index entry = 0; entry < best.cols(); ++entry) {
    const MatrixXd& freedom = fit.freedom[fit.freedom.size() == 1 ? 0 : entry];
    coefficients.col(entry) += freedom * (freedom.transpose() * push.col(entry));
  }

  const VectorXd forces = multipliers->cwiseProduct(gram.diagonal().cwiseSqrt());
  const double negligible = 1e-7 * forces.maxCoeff();
  for (Index k = 0; k < count; ++k) {
    cuts[k].idle_rounds = forces(k) > negligible ? 0 : cuts[k].idle_rounds + 1;
  }
  const int patience = count < 150 ? 6 : count < 500 ? 2 : 1;
  std::erase_if(cuts, [&](const Cut& cut) { return cut.idle_rounds >= patience; });
  return coefficients;
}

}  // namespace stray::fitting
