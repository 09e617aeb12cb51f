#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/document.h"
#include "input/expression.h"
#include "problem/point.h"

namespace stray {

/// What all entries of one file share.
struct Source {
  std::string file;
  double unit = 1;  ///< metres in one of the file's lengths
  NameLookup parameter;
};

/// A value of the model file, read as what it should be. A wrong one throws InputError with its
/// place. Keys and keywords match in any letter case.
class Entry {
 public:
  Entry(const Node& node, const Source& source, std::string path = "")
      : node_(&node), source_(&source), path_(std::move(path)) {}

  const std::string& key() const { return node_->key; }
  int line() const { return node_->line; }
  std::string place() const;
  [[noreturn]] void refuse(const std::string& why) const;

  bool is_map() const { return node_->kind == Node::Kind::map; }
  bool is_list() const { return node_->kind == Node::Kind::list; }

  /// Refuses a map with any other key.
  void allow(const std::vector<std::string>& keys) const;
  std::optional<Entry> find(const std::string& key) const;
  Entry at(const std::string& key) const;

  /// The one of `keys` that a map has.
  std::string which_of(const std::vector<std::string>& keys) const;

  std::vector<Entry> members(size_t most) const;
  std::vector<Entry> items(size_t fewest, size_t most) const;

  /// A list of any length, in which "1,5" could pass for two values.
  std::vector<Entry> values(size_t most) const;

  const std::string& text() const;
  size_t keyword(const std::vector<std::string>& keywords) const;
  bool flag() const;

  double number() const;
  double positive_number() const;
  long whole_number(long least, long most) const;
  double quantity(const std::string& unit) const;  ///< not negative; may have a prefix
  double fraction() const;                         ///< "1%" or 0.01

  double in_file_units() const;
  double length() const;  ///< metres
  double positive_length() const;
  std::vector<double> lengths(size_t count) const;
  Point point() const;

 private:
  double expression(double unit) const;
  Entry child(const Node& item) const;

  const Node* node_;
  const Source* source_;
  std::string path_;
};

/// The place of `name` in `names`: the exact one, or else the only one that differs in case alone.
std::optional<int> find_name(const std::vector<std::string>& names, const std::string& name);

}  // namespace stray
