#include "linalg/ordering.h"

#include <metis.h>

#include <numeric>
#include <stdexcept>

namespace stray {

std::vector<int> nested_dissection(int vertices, const std::vector<std::array<int, 2>>& edges) {
  std::vector<idx_t> starts(vertices + 1, 0), neighbours(2 * edges.size());
  for (const auto& [a, b] : edges) ++starts[a + 1], ++starts[b + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<idx_t> next(starts);
  for (const auto& [a, b] : edges) neighbours[next[a]++] = b, neighbours[next[b]++] = a;

  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  // This graph is thirty times smaller than the matrices it orders, so more tries pay.
  options[METIS_OPTION_NSEPS] = 3;
  idx_t size = vertices;
  std::vector<idx_t> order(vertices), place(vertices);
  if (METIS_NodeND(&size, starts.data(), neighbours.data(), nullptr, options.data(), order.data(),
                   place.data()) != METIS_OK) {
    throw std::runtime_error("METIS could not order the mesh");
  }
  return {place.begin(), place.end()};
}

}  // namespace stray
