#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace stray {

/// An open file or pipe, which is closed with this and on exec.
class Descriptor {
 public:
  /// Takes what a system call returned, and throws for its failure.
  Descriptor(int number, const char* call);
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&&) = delete;
  ~Descriptor() { close(); }

  int number() const { return number_; }

  /// A name by which this process can open the file anew.
  std::string path() const;

  void write(std::string_view bytes) const;
  void close();

 private:
  int number_;
};

/// A file that is in no folder, and is gone with its last descriptor.
Descriptor memory_file(std::string_view content = {}, bool executable = false);

}  // namespace stray
