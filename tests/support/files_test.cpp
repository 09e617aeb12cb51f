#include "stray/files.h"

#include <doctest/doctest.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "helpers/program.h"
#include "stray/error.h"
#include "stray/text.h"

using namespace stray;
using namespace stray::testing;
using doctest::Contains;

TEST_CASE("files replace earlier ones, in a folder that is made for them") {
  const Desk desk;
  write_files(desk / "new é/out", {{"a", "1"}, {"b", "2"}});
  write_files(desk / "new é/out", {{"a", "3"}});
  CHECK(desk.files("new é/out") == Files{{"a", "3"}, {"b", "2"}});
}

TEST_CASE("a write that fails leaves earlier files whole, and no draft") {
  const Desk desk;
  const Files earlier{{"a", "1"}, {"b", "2"}};
  write_files(desk / "out", earlier);
  // A cap on the size of files stands in for a full disk.
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit cap{1000, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  std::string message;
  setrlimit(RLIMIT_FSIZE, &cap);
  try {
    write_files(desk / "out", {{"a", "3"}, {"b", std::string(2000, 'x')}});
  } catch (const std::runtime_error& error) {
    message = error.what();
  }
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  CHECK(contains(message, "Earlier results are unchanged"));
  CHECK(desk.files("out") == earlier);
}

TEST_CASE("a signal that another thread takes still waits until all files are in place") {
  const Desk desk;
  Files files;
  for (int k = 0; k < 200; ++k) files[std::to_string(k)] = "new";
  std::filesystem::create_directory(desk / "out");
  const pid_t child = fork();
  if (child == 0) {
    std::thread([&] {
      while (std::filesystem::is_empty(desk / "out")) std::this_thread::yield();
      raise(SIGTERM);
    }).detach();
    std::signal(SIGTERM, SIG_DFL);
    write_files(desk / "out", files);
    sleep(60);
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  CHECK(WTERMSIG(status) == SIGTERM);
  CHECK(desk.files("out") == files);
}

TEST_CASE("no input is overwritten, under any of its names") {
  const Desk desk;
  desk.write("out/model.json", "input");
  std::filesystem::create_directory_symlink(desk / "out", desk / "link");
  CHECK_THROWS_WITH_AS(
      write_files(desk / "link", {{"a", ""}, {"model.json", ""}}, {desk / "out/model.json"}),
      Contains("overwrite an input"), InputError);
  CHECK(desk.files("out") == Files{{"model.json", "input"}});
}

TEST_CASE("a path that is not what it should be is named") {
  const Desk desk;
  desk.write("file", "12345");
  CHECK_THROWS_WITH_AS(check_output_folder(desk / "file/out"), Contains("not a folder"),
                       InputError);
  CHECK_THROWS_WITH_AS(read_bytes(desk / "gone", 9), Contains("gone: cannot open"), InputError);
  CHECK_THROWS_WITH_AS(read_bytes(desk / "file", 4), Contains("larger than the limit"), InputError);
  CHECK_THROWS_AS(read_bytes(desk / ".", 9), InputError);
  CHECK(read_bytes(desk / "file", 5) == "12345");
}
