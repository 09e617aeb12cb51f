#include "helpers/browser.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <csignal>
#include <fstream>
#include <nlohmann/json.hpp>

namespace stray::testing {
namespace {

using nlohmann::json;

std::vector<std::string> command_line(const std::string& profile) {
  const char* program = std::getenv("CHROMIUM");
  std::vector<std::string> words{program != nullptr ? program : "chromium",
                                 "--headless",
                                 "--remote-debugging-pipe",
                                 "--disable-gpu",
                                 "--enable-unsafe-swiftshader",  // WebGL with no graphics card
                                 "--disable-quic",
                                 "--no-first-run",
                                 "--disable-background-networking",
                                 "--disable-component-update",
                                 "--disable-sync",
                                 "--disable-dev-shm-usage",
                                 "--user-data-dir=" + profile};
  if (geteuid() == 0) words.push_back("--no-sandbox");
  return words;
}

/// Chromium reads commands from descriptor 3 and answers on 4.
pid_t start(std::vector<std::string> words, int channel) {
  std::vector<char*> pointers;
  for (auto& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int descriptor : {3, 4}) {
    posix_spawn_file_actions_adddup2(&actions, channel, descriptor);
  }
  for (const int descriptor : {1, 2}) {
    posix_spawn_file_actions_addopen(&actions, descriptor, "/dev/null", O_WRONLY, 0);
  }
  pid_t id = 0;
  const int error = posix_spawnp(&id, pointers[0], &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot start Chromium: install it, or set CHROMIUM");
  return id;
}

std::string file_url(const std::filesystem::path& file) {
  std::string url = "file://";
  for (const unsigned char c : std::filesystem::absolute(file).string()) {
    url += c == '/' || c == '.' || std::isalnum(c) ? std::string(1, c) : fmt::format("%{:02X}", c);
  }
  return url;
}

}  // namespace

doctest::skip needs_browser() {
  static const bool missing = [] {
    if (std::getenv("CHROMIUM") != nullptr || std::system("command -v chromium >/dev/null") == 0)
      return false;
    fmt::print(stderr, "Skipping the tests of the pages: install Chromium, or set CHROMIUM.\n");
    return true;
  }();
  return doctest::skip(missing);
}

struct Browser::Process {
  std::string profile = std::filesystem::temp_directory_path() / "stray-browser-XXXXXX";
  pid_t id = 0;
  int channel = -1, last_call = 0, documents = 0;
  bool loaded = false;
  std::string unread, session;
  std::vector<std::string> problems;

  ~Process() {
    close(channel);  // Chromium ends when its pipe closes.
    if (id != 0) {
      kill(id, SIGTERM);
      waitpid(id, nullptr, 0);
    }
    std::error_code ignored;
    std::filesystem::remove_all(profile, ignored);
  }

  json receive() {
    size_t end = unread.find('\0');
    while (end == std::string::npos) {
      pollfd waiting{channel, POLLIN, 0};
      char block[65536];
      const auto size = poll(&waiting, 1, 120'000) > 0 ? read(channel, block, sizeof block) : 0;
      if (size <= 0) throw std::runtime_error("Chromium does not answer");
      unread.append(block, size);
      end = unread.find('\0', unread.size() - size);
    }
    json message = json::parse(unread.substr(0, end));
    unread.erase(0, end + 1);
    if (message.contains("method")) note(message["method"], message["params"]);
    return message;
  }

  void note(const std::string& event, json& details) {
    if (event == "Page.loadEventFired") loaded = true;
    const bool dialog = event == "Page.javascriptDialogOpening";
    if (dialog) send("Page.handleJavaScriptDialog", {{"accept", true}});
    const bool fetches = event == "Network.requestWillBeSent" &&
                         !details["request"].value("url", "").starts_with("data:") &&
                         (details["type"] != "Document" || ++documents > 1);
    if (fetches || dialog || event == "Runtime.exceptionThrown" ||
        (event == "Runtime.consoleAPICalled" && details["type"] == "error") ||
        (event == "Log.entryAdded" && details["entry"]["level"] == "error")) {
      problems.push_back(event + " " + details.dump());
    }
  }

  int send(const std::string& method, const json& parameters) {
    json message{{"id", ++last_call}, {"method", method}, {"params", parameters}};
    if (!session.empty()) message["sessionId"] = session;
    const auto text = message.dump();
    ::send(channel, text.c_str(), text.size() + 1, MSG_NOSIGNAL);
    return last_call;
  }

  json call(const std::string& method, const json& parameters = json::object()) {
    const int number = send(method, parameters);
    json answer;
    while ((answer = receive()).value("id", 0) != number) continue;
    if (answer.contains("error")) throw std::runtime_error(method + ": " + answer.dump());
    return answer["result"];
  }
};

Browser::Browser() : process_(std::make_unique<Process>()) {
  auto& browser = *process_;
  int ends[2];
  if (mkdtemp(browser.profile.data()) == nullptr ||
      socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
    throw std::runtime_error("cannot prepare for Chromium");
  }
  browser.channel = ends[0];
  browser.id = start(command_line(browser.profile), ends[1]);
  close(ends[1]);
  const json tab = browser.call("Target.createTarget", {{"url", "about:blank"}})["targetId"];
  browser.session =
      browser.call("Target.attachToTarget", {{"targetId", tab}, {"flatten", true}})["sessionId"];
  for (const std::string domain : {"Page", "Runtime", "Log", "Network"}) {
    browser.call(domain + ".enable");
  }
  browser.call("Emulation.setDeviceMetricsOverride",
               {{"width", 1200}, {"height", 900}, {"deviceScaleFactor", 1}, {"mobile", false}});
}

Browser::~Browser() = default;

void Browser::open(const std::filesystem::path& page) {
  process_->problems.clear();
  process_->documents = 0;
  const json result = process_->call("Page.navigate", {{"url", file_url(page)}});
  if (result.contains("errorText")) throw std::runtime_error("cannot open " + page.string());
  process_->loaded = evaluate("document.readyState") == "complete";
  while (!process_->loaded) process_->receive();
  evaluate("new Promise(drawn => requestAnimationFrame(() => setTimeout(drawn)))");
}

std::string Browser::evaluate(const std::string& expression) {
  json answer =
      process_->call("Runtime.evaluate",
                     {{"expression", expression}, {"returnByValue", true}, {"awaitPromise", true}});
  if (answer.contains("exceptionDetails")) throw std::runtime_error(answer.dump());
  const json& value = answer["result"]["value"];
  return value.is_string() ? value.get<std::string>() : value.dump();
}

void Browser::click(const std::string& selector, double across, double down) {
  const json point = json::parse(evaluate(fmt::format(
      R"({{ const target = document.querySelector({});
            target.scrollIntoView({{block: "center"}});
            const box = target.getBoundingClientRect();
            [box.x + {} * box.width, box.y + {} * box.height] }})",
      json(selector).dump(), across, down)));
  for (const char* type : {"mousePressed", "mouseReleased"}) {
    process_->call(
        "Input.dispatchMouseEvent",
        {{"type", type}, {"x", point[0]}, {"y", point[1]}, {"button", "left"}, {"clickCount", 1}});
  }
}

void Browser::screenshot(const std::filesystem::path& file) {
  std::string data =
      file.extension() == ".pdf"
          ? process_->call("Page.printToPDF")["data"]
          : process_->call("Page.captureScreenshot", {{"captureBeyondViewport", true}})["data"];
  using namespace boost::archive::iterators;
  using Decoder = transform_width<binary_from_base64<const char*>, 8, 6>;
  const auto padding = std::ranges::count(data, '=');
  std::ranges::replace(data, '=', 'A');
  const std::string bytes(Decoder(data.c_str()), Decoder(data.c_str() + data.size()));
  std::ofstream(file, std::ios::binary).write(bytes.data(), bytes.size() - padding);
}

std::vector<std::string> Browser::problems() {
  evaluate("0");  // Events that are on their way come before this answer.
  return process_->problems;
}

}  // namespace stray::testing
