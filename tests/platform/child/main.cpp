// The child of child_process_test.cpp. A request is a word, a blank and a text.
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "geometry/mesher/sandbox.h"
#include "platform/child_process.h"
#include "stray/error.h"

namespace {

/// What this process manages to do in a folder that holds notes.txt.
std::string abilities() {
  std::string able;
  const auto note = [&](const char* name, int result) {
    if (result >= 0) able += name + std::string(" ");
  };
  note("read", open("notes.txt", O_RDONLY));
  std::thread([&] { note("thread", 0); }).join();
  note("write", open("notes.txt", O_WRONLY));
  note("create", open("new.txt", O_RDONLY | O_CREAT, 0600));
  note("truncate", std::max(open("notes.txt", O_RDONLY | O_TRUNC), truncate("notes.txt", 0)));
  note("chmod", chmod("notes.txt", 0600));
  note("touch", utimensat(AT_FDCWD, "notes.txt", nullptr, 0));
  note("mkdir", mkdir("folder", 0700));
  note("link", link("notes.txt", "link.txt"));
  note("symlink", symlink("notes.txt", "symlink.txt"));
  note("rename", std::rename("notes.txt", "moved.txt"));
  note("unlink", std::max(unlink("notes.txt"), unlink("moved.txt")));
  note("program", std::system("true") == 0 ? 0 : -1);
  note("socket", socket(AF_UNIX, SOCK_STREAM, 0));
  note("signal", kill(getppid(), 0));
  return able;
}

std::string answer_to(const std::string& request) {
  const std::string word = request.substr(0, request.find(' '));
  std::string text = request.substr(word.size() + 1);
  if (word == "tell") stray::tell_parent("first"), stray::tell_parent("second");
  if (word == "echo" || word == "tell") return text;
  if (word == "refuse") throw stray::InputError(text);
  if (word == "throw") throw std::runtime_error(text);
  if (word == "crash") std::abort();
  if (word == "quit") _exit(0);
  if (word == "hang") pause();
  if (chdir(text.c_str()) != 0) return "no folder";
  if (word == "confined" && !stray::enter_sandbox()) return "no sandbox";
  return abilities();
}

}  // namespace

int main() {
  stray::answer_parent(answer_to);
}
