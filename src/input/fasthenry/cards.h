#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

// The words and numbers of a FastHenry file.
namespace stray::fasthenry {

/// Reports errors and warnings by line.
struct Messages {
  const std::string& file;
  std::vector<std::string>& warnings;

  [[noreturn]] void refuse(int line, const std::string& why) const;
  void warn(int line, const std::string& what) const;
};

/// A name, `key=value`, or a list in brackets, in lower case.
struct Word {
  int line;
  std::string text;
  std::optional<std::string> value;
};

/// A line with its continuations. It has at least one word.
using Card = std::vector<Word>;

/// Up to `.end`, and without the title and comments.
std::vector<Card> read_cards(const std::string& text, const Messages& messages);

/// What `.units` and `.default` have set so far.
struct Defaults {
  double unit = 1;
  std::map<std::string, double> values{
      {"sigma", 5.8e7}, {"nwinc", 1}, {"nhinc", 1}, {"rw", 2}, {"rh", 2}};
};

/// The `key=value` words of a card, in SI units. `rho` becomes `sigma`.
class Values {
 public:
  Values(const Card& words, const std::vector<std::string>& keys, int line,
         const Defaults& defaults, const Messages& messages);

  std::map<std::string, double> given;

  /// The card's own value, or else the default. Refuses if there is neither.
  double at(const std::string& key) const;
  double size(const std::string& key) const;
  double value_or(const std::string& key, double otherwise) const;

 private:
  int line_;
  const Defaults& defaults_;
  const Messages& messages_;
};

/// The lengths of "(1,2,3)", in metres. Those left out are 0.
std::vector<double> read_list(const Word& word, size_t count, double unit,
                              const Messages& messages);

}  // namespace stray::fasthenry
