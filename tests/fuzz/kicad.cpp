#include <cstdint>

#include "input/model_json.h"
#include "input/pcb/first_model.h"
#include "input/pcb/kicad/kicad.h"
#include "input/pcb/review_model.h"
#include "input/read_model.h"
#include "problem/pcb/board.h"
#include "problem/polygons/curves.h"
#include "stray/error.h"
#include "stray/text.h"

/// Any bytes give a board whose copper can be united and simplified, or an InputError.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace stray;
  try {
    const std::string text = decode_text({reinterpret_cast<const char*>(bytes), size}, "");
    const pcb::Board board = pcb::kicad::parse_board(text, "fuzz.kicad_pcb");
    for (int net = 0; net < std::ssize(board.nets); ++net) {
      for (const polygons::Region& region : board.copper_of(net))
        polygons::simplified(region, 2e-5);
    }
    pcb::review_model(board);
    model_json(model_of_board(pcb::Board(board),
                              pcb::first_model(board, "b", {{"C1", "Q1"}}).document, {}));
  } catch (const InputError&) {
  }
  return 0;
}
