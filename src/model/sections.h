#pragma once

#include "model/entry.h"
#include "model/model.h"

// The readers of the model file's sections. Each takes the whole file, in this order.
namespace stray {

std::vector<Material> read_materials(const Entry& file);
void read_network(const Entry& file, const std::vector<Material>& materials, Model& model);
void read_bodies(const Entry& file, const std::vector<Material>& materials, Model& model);
void read_terminals(const Entry& file, Model& model);
void read_settings(const Entry& file, Model& model);
void read_limits(const Entry& file, Model& model);

/// Refuses an unknown one.
int node_named(const Entry& entry, const Network& network);

/// Two opposite corners, in any order.
Box read_box(const Entry& entry);

const std::vector<Material>& built_in_materials();

/// By its name or another spelling. Refuses an unknown one.
Material material_named(const Entry& entry, const std::vector<Material>& own);

}  // namespace stray
