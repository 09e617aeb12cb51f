#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "input/document/document.h"
#include "input/document/expression.h"
#include "problem/point.h"
#include "stray/text.h"

namespace stray {

/// What all entries of one file share.
struct Source {
  std::string file;
  double unit = 1;  ///< metres in one of the file's lengths
  NameLookup parameter;
  /// The expressions that were read as lengths and as counts, which show the parameters' units.
  mutable std::set<std::string> lengths, counts;
};

/// A value of the model file, read as what it should be. A wrong one throws InputError with its
/// place. Keys and keywords match in any letter case.
class Entry {
 public:
  Entry(const Node& node, const Source& source, std::string path = "")
      : node_(&node), source_(&source), path_(std::move(path)) {}

  const std::string& key() const { return node_->key; }
  const Node& node() const { return *node_; }
  const std::string& source_file() const { return source_->file; }
  const Source& source() const { return *source_; }
  int line() const { return node_->line; }
  std::string place() const;
  std::string prefix() const;  ///< of a message: "file:line: key.key: "
  [[noreturn]] void refuse(const std::string& why) const;

  bool is_empty() const { return node_->kind == Node::Kind::null; }
  bool is_map() const { return node_->kind == Node::Kind::map; }
  bool is_list() const { return node_->kind == Node::Kind::list; }

  /// Refuses a map with any other key.
  void allow(const std::vector<std::string>& keys) const;
  void forbid(const std::vector<std::string>& keys, const std::string& why) const;
  std::optional<Entry> find(const std::string& key) const;
  Entry at(const std::string& key) const;

  /// The one of `keys` that a map has.
  std::string which_of(const std::vector<std::string>& keys) const;

  std::vector<Entry> members(size_t most) const;
  std::vector<Entry> items(size_t fewest, size_t most) const;
  std::vector<Entry> one_or_more(size_t most) const;  ///< a list, or one value without brackets

  /// Those of a key that may be missing.
  std::vector<Entry> members_of(const std::string& key, size_t most) const;
  std::vector<Entry> items_of(const std::string& key, size_t most) const;

  /// A list of any length, in which "1,5" could pass for two values.
  std::vector<Entry> values(size_t most) const;

  const std::string& text() const;
  size_t keyword(const std::vector<std::string>& keywords) const;
  bool flag() const;

  /// The index of the name that it gives. `noun` says what `names` are, for the message.
  int index_in(const std::vector<std::string>& names, const std::string& noun) const;

  /// The file that it names, relative to the model's. Refuses a missing one.
  std::filesystem::path file() const;

  double number() const;
  double positive_number() const;
  long whole_number(long least, long most) const;
  double quantity(const std::string& unit) const;  ///< not negative; may have a prefix
  double signed_quantity(const std::string& unit) const;
  /// Refuses a value outside the range, with `advice`. An empty `unit` means a plain number.
  double within(double least, double most, const std::string& unit,
                const std::string& advice) const;
  double fraction() const;  ///< "1%" or 0.01

  double in_file_units() const;
  double length() const;  ///< metres
  double positive_length() const;
  std::vector<double> lengths(size_t count) const;
  Point point() const;
  Point direction() const;  ///< three plain numbers

 private:
  double expression(double unit) const;
  Entry child(const Node& item) const;

  const Node* node_;
  const Source* source_;
  std::string path_;
};

}  // namespace stray
