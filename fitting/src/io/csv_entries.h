#pragma once

#include "core/algebra.h"
#include "stray/detail/csv_table.h"

namespace stray::fitting {

/// The two columns that hold one entry of a network's matrix.
struct CsvEntry {
  Complex value(const CsvTable& table, size_t table_row, double frequency) const;

  size_t first, second;  ///< the real part, a loss or the magnitude, and then the other
  int row = 0, column = 0;
};

struct CsvMatrix {
  char parameter;  ///< 's', 'y', 'z', 'h' or 'g'
  int ports;
  std::vector<CsvEntry> entries;  ///< all of them, row by row
};

/// Of the matrices that the columns make up, the one with the most ports: Z before Y before S.
CsvMatrix find_matrix(CsvTable& table);

}  // namespace stray::fitting
