// The only file that includes GEOS.
#include "problem/polygons/region.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <string>

namespace stray::polygons {
namespace {

/// Coordinates are rounded to this grid, so that edges which should meet do so exactly. Chosen.
constexpr double grid_step = 1e-11;

constexpr int segments_in_quadrant = 8;

struct Context {
  Context() {
    const auto keep = [](const char* text, void* message) {
      *static_cast<std::string*>(message) = text;
    };
    GEOSContext_setErrorMessageHandler_r(handle, keep, &last_error);
  }
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context() { GEOS_finish_r(handle); }

  GEOSContextHandle_t handle = GEOS_init_r();
  std::string last_error;
};

Context& context() {
  thread_local Context own;
  return own;
}

GEOSContextHandle_t geos() {
  return context().handle;
}

struct Destroy {
  void operator()(GEOSGeometry* geometry) const { GEOSGeom_destroy_r(geos(), geometry); }
};
using Geometry = std::unique_ptr<GEOSGeometry, Destroy>;

Geometry owned(GEOSGeometry* geometry) {
  if (!geometry) throw std::runtime_error("a polygon operation failed: " + context().last_error);
  return Geometry(geometry);
}

GEOSCoordSequence* sequence_of(const Ring& ring, bool closed) {
  std::vector<double> numbers;
  for (size_t k = 0; k < ring.size() + (closed ? 1 : 0); ++k) {
    for (const double x : ring[k % ring.size()]) numbers.push_back(std::round(x / grid_step));
  }
  return GEOSCoordSeq_copyFromBuffer_r(geos(), numbers.data(), numbers.size() / 2, 0, 0);
}

Geometry geometry_of(const Polygon& polygon) {
  std::vector<GEOSGeometry*> rings;
  for (const Ring& ring : polygon)
    rings.push_back(owned(GEOSGeom_createLinearRing_r(geos(), sequence_of(ring, true))).release());
  return owned(GEOSGeom_createPolygon_r(geos(), rings[0], rings.data() + 1, rings.size() - 1));
}

Geometry repaired(Geometry geometry) {
  if (GEOSisValid_r(geos(), geometry.get()) == 1) return geometry;
  GEOSMakeValidParams* rules = GEOSMakeValidParams_create_r(geos());
  GEOSMakeValidParams_setMethod_r(geos(), rules, GEOS_MAKE_VALID_STRUCTURE);
  GEOSMakeValidParams_setKeepCollapsed_r(geos(), rules, 0);
  GEOSGeometry* valid = GEOSMakeValidWithParams_r(geos(), geometry.get(), rules);
  GEOSMakeValidParams_destroy_r(geos(), rules);
  return owned(valid);
}

/// Rounding to the grid can make a ring touch itself, so each is checked.
Geometry geometry_of(const Region& region) {
  std::vector<GEOSGeometry*> members;
  for (const Polygon& polygon : region) members.push_back(repaired(geometry_of(polygon)).release());
  const Geometry all = owned(
      GEOSGeom_createCollection_r(geos(), GEOS_GEOMETRYCOLLECTION, members.data(), members.size()));
  return owned(GEOSUnaryUnion_r(geos(), all.get()));
}

Ring ring_of(const GEOSGeometry* geometry, bool anticlockwise) {
  const GEOSCoordSequence* sequence = GEOSGeom_getCoordSeq_r(geos(), geometry);
  unsigned size = 0;
  GEOSCoordSeq_getSize_r(geos(), sequence, &size);
  Ring ring(std::max(size, 1U) - 1);
  for (unsigned k = 0; k < ring.size(); ++k) {
    GEOSCoordSeq_getXY_r(geos(), sequence, k, ring[k].data(), &ring[k][1]);
    ring[k] = grid_step * ring[k];
  }
  if ((area(ring) > 0) != anticlockwise) std::ranges::reverse(ring);
  return ring;
}

void collect(const GEOSGeometry* geometry, Region& region) {
  if (GEOSisEmpty_r(geos(), geometry) != 0) return;
  const int type = GEOSGeomTypeId_r(geos(), geometry);
  if (type == GEOS_MULTIPOLYGON || type == GEOS_GEOMETRYCOLLECTION) {
    for (int k = 0; k < GEOSGetNumGeometries_r(geos(), geometry); ++k)
      collect(GEOSGetGeometryN_r(geos(), geometry, k), region);
  }
  if (type != GEOS_POLYGON) return;
  Polygon& polygon =
      region.emplace_back(Polygon{ring_of(GEOSGetExteriorRing_r(geos(), geometry), true)});
  for (int k = 0; k < GEOSGetNumInteriorRings_r(geos(), geometry); ++k)
    polygon.push_back(ring_of(GEOSGetInteriorRingN_r(geos(), geometry, k), false));
}

Region region_of(const Geometry& geometry) {
  Region region;
  collect(geometry.get(), region);
  return region;
}

Region buffered(const Geometry& geometry, double distance) {
  return region_of(
      owned(GEOSBuffer_r(geos(), geometry.get(), distance / grid_step, segments_in_quadrant)));
}

}  // namespace

Region enclosed(const Ring& ring) {
  return ring.size() < 3 ? Region{} : region_of(repaired(geometry_of(Polygon{ring})));
}

Pair inner_point(const Polygon& polygon) {
  const Geometry point = owned(GEOSPointOnSurface_r(geos(), geometry_of(polygon).get()));
  Pair place{};
  if (GEOSGeomGetX_r(geos(), point.get(), place.data()) != 1) return polygon[0][0];
  GEOSGeomGetY_r(geos(), point.get(), &place[1]);
  return grid_step * place;
}

bool is_valid(const Polygon& polygon) {
  return GEOSisValid_r(geos(), geometry_of(polygon).get()) == 1;
}

Region united(const Region& pieces) {
  return region_of(geometry_of(pieces));
}

Region intersected(const Region& a, const Region& b) {
  if (a.empty() || b.empty()) return {};
  return region_of(owned(GEOSIntersection_r(geos(), geometry_of(a).get(), geometry_of(b).get())));
}

Region subtracted(const Region& a, const Region& b) {
  if (a.empty() || b.empty()) return a;
  return region_of(owned(GEOSDifference_r(geos(), geometry_of(a).get(), geometry_of(b).get())));
}

bool touch(const Region& a, const Region& b) {
  for (const Polygon& one : a) {
    const Bounds bounds = bounds_of(one[0]);
    for (const Polygon& other : b) {
      if (!bounds.meets(bounds_of(other[0]), grid_step)) continue;
      if (may_cross(other, bounds)
              ? GEOSIntersects_r(geos(), geometry_of(one).get(), geometry_of(other).get()) == 1
              : holds(other, one[0][0]))
        return true;
    }
  }
  return false;
}

Region grown(const Region& region, double distance) {
  return distance == 0 ? region : buffered(geometry_of(region), distance);
}

Region stroked(const Ring& path, double radius) {
  return buffered(owned(GEOSGeom_createLineString_r(geos(), sequence_of(path, path.size() == 1))),
                  radius);
}

}  // namespace stray::polygons
