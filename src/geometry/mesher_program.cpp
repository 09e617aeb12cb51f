#include "geometry/mesher.h"

asm(".pushsection .rodata\n"
    "stray_mesher_begin: .incbin \"" STRAY_MESHER_FILE
    "\"\n"
    "stray_mesher_end:\n"
    ".popsection");

extern "C" [[gnu::visibility("hidden")]] const char stray_mesher_begin[], stray_mesher_end[];

namespace stray {

std::string_view mesher_program() {
  return {stray_mesher_begin, stray_mesher_end};
}

}  // namespace stray
