#include <dlfcn.h>

// MUMPS 5.5 groups the unknowns of a low-rank front with a SCOTCH graph that it never initialises,
// which crashes SCOTCH 7. This stands between the two and makes the missing call.
// NOLINTNEXTLINE(readability-identifier-naming): the name is that of SCOTCH's Fortran interface
extern "C" [[gnu::visibility("default")]] void scotchfgraphbuild_(
    void* graph, void* base, void* vertex_count, void* starts, void* ends, void* vertex_loads,
    void* labels, void* edge_count, void* edges, void* edge_loads, int* status) {
  const auto initialise =
      reinterpret_cast<void (*)(void*, int*)>(dlsym(RTLD_NEXT, "scotchfgraphinit_"));
  const auto build =
      reinterpret_cast<decltype(&scotchfgraphbuild_)>(dlsym(RTLD_NEXT, "scotchfgraphbuild_"));
  initialise(graph, status);
  build(graph, base, vertex_count, starts, ends, vertex_loads, labels, edge_count, edges,
        edge_loads, status);
}
