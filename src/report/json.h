#pragma once

#include <Eigen/Core>
#include <nlohmann/json.hpp>

namespace stray::report {

/// It keeps its keys in order, and writes a number that is not finite as null.
using Json = nlohmann::ordered_json;

inline Json rows_of(const Eigen::MatrixXd& matrix) {
  Json rows = Json::array();
  for (const auto& row : matrix.rowwise()) rows.push_back(std::vector(row.begin(), row.end()));
  return rows;
}

}  // namespace stray::report
