#include <cstdint>

#include "model/kicad/board.h"
#include "model/kicad/first_model.h"
#include "model/model_json.h"
#include "model/polygons/curves.h"
#include "model/read_model.h"
#include "stray/error.h"
#include "stray/text.h"

/// Any bytes give a board whose copper can be united and simplified, or an InputError.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace stray;
  try {
    const std::string text = decode_text({reinterpret_cast<const char*>(bytes), size}, "");
    const kicad::Board board = kicad::parse_board(text, "fuzz.kicad_pcb");
    for (int net = 0; net < std::ssize(board.nets); ++net) {
      for (const polygons::Region& region : board.copper_of(net))
        polygons::simplified(region, 2e-5);
    }
    kicad::likely_loop(board);
    model_json(model_of_board(kicad::Board(board),
                              kicad::first_model(board, "b", {{"C1", "Q1"}}).document, {}));
  } catch (const InputError&) {
  }
  return 0;
}
