#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "model/document.h"
#include "model/model.h"

namespace stray {

/// ".step", in lower case.
std::string ending_of(const std::filesystem::path& file);

/// By its ending: STEP, IGES, BREP, .geo or .msh.
bool is_cad_file(const std::filesystem::path& file);

bool is_board_file(const std::filesystem::path& file);

/// Reads and checks a model file or a FastHenry .inp. Each override is "KEY=VALUE", as `--set`
/// takes it.
Model read_model(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

/// The same for text in memory. `file` names it in messages and anchors relative paths.
Model parse_model(const std::string& text, const std::filesystem::path& file,
                  const std::vector<std::string>& overrides = {});

/// The same for a document that was made for a board in memory.
Model model_of_board(kicad::Board&& board, Node document,
                     const std::vector<std::string>& overrides);

/// The model as its file gives it with another value for one of its parameters. Those that are
/// defined by that one follow it.
Model with_parameter(const Model& model, const std::string& name, double value);

}  // namespace stray
