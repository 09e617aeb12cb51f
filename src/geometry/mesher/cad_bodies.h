#pragma once

#include "geometry/mesher/kernel.h"

namespace stray {

/// The solids that the CAD kernel holds now. Only those of a file can be broken.
Survey survey_cad(double unit, bool is_from_file);

/// Leaves in the kernel just the solids of the model's bodies, each whole, and surveys them. Broken
/// solids that it leaves out join the workspace's `open_solids`.
Survey build_bodies(const Problem& problem, Workspace& workspace,
                    std::vector<std::string>& warnings);

/// Unless `intended` allows them.
void refuse_open_solids(const Problem& problem, const Workspace& workspace);

/// The file's solids, for a model without bodies. Broken ones join the workspace's `open_solids`.
Survey survey_file(const Problem& problem, Workspace& workspace);

/// The message for one of a workspace's `open_solids`.
std::string open_solid_text(const Problem& problem, const std::string& open_solid);

/// Finds which of the surveyed solids meet, by cutting them by each other in the CAD kernel.
std::vector<Contact> cad_contacts(const Survey& survey, double unit);

/// The same once they have been cut. `pieces_of` starts with the volumes that each has become.
std::vector<Contact> contacts_of_pieces(const Survey& survey,
                                        const std::vector<Entities>& pieces_of, double unit);

/// In a finished mesh, solids meet where they share a face or a vertex.
std::vector<Contact> mesh_contacts(const Survey& survey);

}  // namespace stray
