#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "input/document/document.h"
#include "problem/problem.h"

namespace stray {

/// By its ending: STEP, IGES, BREP, .geo or .msh.
bool is_cad_file(const std::filesystem::path& file);

/// Reads and checks a model file or a FastHenry .inp. Each override is "KEY=VALUE", as `--set`
/// takes it.
Problem read_model(const std::filesystem::path& file,
                   const std::vector<std::string>& overrides = {});

/// The same for text in memory. `file` names it in messages and anchors relative paths.
Problem parse_model(const std::string& text, const std::filesystem::path& file,
                    const std::vector<std::string>& overrides = {});

/// The same for a document that has been parsed or imported already.
Problem model_of_document(Node document, const std::filesystem::path& file,
                          const std::vector<std::string>& overrides = {});

/// The same for a document that was made for a board in memory.
Problem model_of_board(pcb::Board&& board, Node document,
                       const std::vector<std::string>& overrides);

}  // namespace stray
