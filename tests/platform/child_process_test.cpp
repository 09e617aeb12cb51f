#include "platform/child_process.h"

#include <doctest/doctest.h>
#include <pthread.h>

#include <atomic>
#include <thread>

#include "helpers/program.h"
#include "stray/error.h"
#include "stray/text.h"

using namespace stray;
using namespace stray::testing;

namespace {

/// Asks tests/platform/child/main.cpp.
std::string ask(const std::string& request, double seconds = 60,
                const std::function<void(const std::string&)>& listener = nullptr) {
  static const std::string program = read_bytes(STRAY_TEST_CHILD, SIZE_MAX);
  return ask_child("child", program, request, seconds, listener);
}

}  // namespace

TEST_CASE("a request and an answer of any size and bytes arrive whole") {
  std::string bytes(3'000'000, '\0');
  for (size_t k = 0; k < bytes.size(); ++k) bytes[k] = static_cast<char>(k % 251);
  CHECK((ask("echo " + bytes) == bytes));
  CHECK(ask("echo ").empty());
}

TEST_CASE("a child's notes arrive in order, and are no part of its answer") {
  std::vector<std::string> notes;
  CHECK(ask("tell \nlines\n", 60, [&](const std::string& note) { notes.push_back(note); }) ==
        "\nlines\n");
  CHECK(notes == std::vector<std::string>{"first", "second"});
}

TEST_CASE("each way in which a child fails is told apart") {
  CHECK_THROWS_WITH_AS(ask("refuse line 3"), "line 3", InputError);
  CHECK_THROWS_WITH_AS(ask("throw broken"), "broken", ChildFailure);
  CHECK_THROWS_WITH_AS(ask("crash "), doctest::Contains("crashed"), ChildFailure);
  CHECK_THROWS_WITH_AS(ask("quit "), doctest::Contains("without a message"), ChildFailure);
  CHECK_THROWS_AS(ask("hang ", 0.2), ChildTimedOut);
  CHECK_THROWS_WITH(ask_child("child", "no program", "", 60), doctest::Contains("cannot start"));
}

TEST_CASE("threads start children side by side, and none is a fork") {
  static std::atomic<int> forks = 0;
  pthread_atfork([] { ++forks; }, nullptr, nullptr);
  std::atomic<int> right = 0;
  {
    std::vector<std::jthread> threads;
    for (const std::string name : {"a", "b", "c", "d"}) {
      threads.emplace_back([name, &right] {
        for (int k = 0; k < 5; ++k) right += ask("echo " + name) == name;
      });
    }
  }
  CHECK(right == 20);
  CHECK(forks == 0);
}

TEST_CASE("in the sandbox a child reads files, and can change none and start nothing") {
  const Desk desk;
  desk.write("work/notes.txt", "mine");
  CHECK(ask("confined " + (desk / "work").string()) == "read thread ");
  CHECK(desk.files("work") == std::map<std::string, std::string>{{"notes.txt", "mine"}});
  CHECK(ask("free " + (desk / "work").string()) ==
        "read thread write create truncate chmod touch mkdir link symlink rename unlink program "
        "socket signal ");
}
