#pragma once

#include "io/csv_cells.h"

namespace stray::fitting {

/// A run of rows of numbers, with the text above it.
struct CsvBlock {
  std::vector<std::string> titles;
  Cells headings;  ///< with their units, where those have a row of their own; or none
  size_t heading_line = 0;
  size_t first_line = 0;  ///< of its text, or else of its rows
  std::vector<CsvLine> rows;
};

/// Numbers among the titles, comments among the rows, and a footer are not taken for rows. A
/// complex number becomes two cells.
std::vector<CsvBlock> blocks_of(std::vector<CsvLine> lines);

/// The 4294A and its relatives head each trace "Data Trace Real", and say in a title what it is.
/// This gives the traces their names, and drops the blocks that are none.
void name_analyser_traces(std::vector<CsvBlock>& blocks, const CsvTable& table);

}  // namespace stray::fitting
