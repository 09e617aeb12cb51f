#include <cstdint>

#include "input/model_json.h"
#include "input/read_model.h"
#include "stray/error.h"
#include "stray/text.h"

/// Any bytes give a model or an InputError. STRAY_FILE's ending chooses the reader.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  try {
    const std::string text = stray::decode_text({reinterpret_cast<const char*>(bytes), size}, "");
    stray::model_json(stray::parse_model(text, STRAY_FILE));
  } catch (const stray::InputError&) {
  }
  return 0;
}
