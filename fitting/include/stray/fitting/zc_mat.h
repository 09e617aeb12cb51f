#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "stray/fitting/network.h"

// FastHenry's result file, Zc.mat. It is text, whatever its name suggests.
namespace stray::fitting {

/// `z` holds impedances. Each label follows "Row k:" and reads "n1  to  n2, port name: p".
std::string zc_mat_text(const Network& z, const std::vector<std::string>& row_labels);

/// Whether `text` starts as a Zc.mat does.
bool is_zc_mat(std::string_view text);

/// The impedances, with references of 50 Ω. Throws InputError, naming `place` and the line.
Network read_zc_mat(std::string_view text, const std::string& place);

}  // namespace stray::fitting
