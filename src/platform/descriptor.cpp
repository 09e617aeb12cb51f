#include "platform/descriptor.h"

#include <sys/mman.h>
#include <unistd.h>

#include <system_error>

namespace stray {

Descriptor::Descriptor(int number, const char* call) : number_(number) {
  if (number < 0) throw std::system_error(errno, std::generic_category(), call);
}

std::string Descriptor::path() const {
  return "/proc/self/fd/" + std::to_string(number_);
}

void Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(number_, bytes.data(), bytes.size());
    if (written >= 0) bytes.remove_prefix(written);
    if (written < 0 && errno != EINTR)
      throw std::system_error(errno, std::generic_category(), "write");
  }
}

void Descriptor::close() {
  if (number_ >= 0) ::close(std::exchange(number_, -1));
}

Descriptor memory_file(std::string_view content, bool executable) {
  // MFD_EXEC, which Linux may ask for since 6.3, and refuses before that.
  constexpr unsigned may_execute = 0x10;
  int number = executable ? memfd_create("stray", MFD_CLOEXEC | may_execute) : -1;
  if (number < 0) number = memfd_create("stray", MFD_CLOEXEC);
  Descriptor file(number, "memfd_create");
  file.write(content);
  lseek(number, 0, SEEK_SET);
  return file;
}

}  // namespace stray
