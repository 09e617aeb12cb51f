#pragma once

#include "geometry/mesher/kernel.h"

namespace stray {

/// The solids that the CAD kernel holds now.
Survey survey_cad(double unit);

/// Leaves in the kernel just the solids of the model's bodies, each whole, and surveys them. Broken
/// solids that it leaves out join the workspace's `open_solids`.
Survey build_bodies(const Problem& problem, Workspace& workspace,
                    std::vector<std::string>& warnings);

/// Unless the model says that it does without them.
void refuse_open_solids(const Problem& problem, const Workspace& workspace);

/// The file's solids, for a model without bodies. Broken ones join the workspace's `open_solids`.
Survey survey_file(const Problem& problem, Workspace& workspace);

/// The message for one of a workspace's `open_solids`.
std::string open_solid_text(const Problem& problem, const std::string& open_solid);

}  // namespace stray
