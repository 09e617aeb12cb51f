#pragma once

#include <functional>

#include "peec/elements/segments/segment_graph.h"

namespace stray::peec {

/// Calls `visit(a, b)` once for each two bars whose boxes meet when each is grown by its margin.
void for_each_near_pair(const std::vector<Bar>& bars,
                        const std::function<double(const Bar&)>& margin,
                        const std::function<void(int, int)>& visit);

/// Whether two bars overlap or share a point.
bool bars_touch(const Bar& a, const Bar& b);

/// Sets each bar's `clearance`, where it is small against its section.
void measure_clearances(SegmentGraph& graph);

/// For each bar, the share of its eddy loss that two ribbons on a side cannot resolve.
std::vector<double> unresolved_proximity(const SegmentGraph& graph);

/// Sets each bar's `crossing_length`. A bar's panels run along its length, so they cannot hold the
/// image of a charge that crosses it.
void allow_for_crossings(SegmentGraph& graph);

}  // namespace stray::peec
