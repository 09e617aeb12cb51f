#include "input/document/entry.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "problem/problem.h"
#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

constexpr const char* comma_advice =
    " A comma between digits separates two values: write a decimal comma as a point.";

}  // namespace

std::string Entry::place() const {
  return place_in(source_->file, node_->line);
}

std::string Entry::prefix() const {
  return place() + ": " + (path_.empty() || line() == line_of_loop_option ? "" : path_ + ": ");
}

void Entry::refuse(const std::string& why) const {
  throw InputError(prefix() + why);
}

Entry Entry::child(const Node& item) const {
  return {
      item, *source_,
      path_ + (path_.empty() || !is_map() ? "" : ".") + (is_map() ? item.key.substr(0, 100) : "")};
}

void Entry::allow(const std::vector<std::string>& keys) const {
  if (!is_map())
    refuse(fmt::format("expected `key: value` pairs, from: {}.", fmt::join(keys, ", ")));
  std::vector<bool> seen(keys.size());
  for (const Node& item : node_->items) {
    const Entry entry(item, *source_, path_);
    const auto known = find_name(keys, item.key);
    if (!known) {
      entry.refuse("unknown key " + quote(item.key) + "." +
                   (item.key.find(':') != std::string::npos ? " Put a space after the colon."
                                                            : suggestion(item.key, keys)));
    }
    if (seen[*known]) entry.refuse("the key " + quote(item.key) + " is given twice. Remove one.");
    seen[*known] = true;
  }
}

void Entry::forbid(const std::vector<std::string>& keys, const std::string& why) const {
  for (const std::string& key : keys) {
    if (const auto found = find(key)) found->refuse(why);
  }
}

std::optional<Entry> Entry::find(const std::string& key) const {
  for (const Node& item : node_->items) {
    if (lower_case(item.key) == key && item.kind != Node::Kind::null) return child(item);
  }
  return std::nullopt;
}

Entry Entry::at(const std::string& key) const {
  const auto found = find(key);
  if (!found) refuse(fmt::format("`{}` is missing. Add it, with a value.", key));
  return *found;
}

std::string Entry::which_of(const std::vector<std::string>& keys) const {
  std::vector<std::string> present;
  std::ranges::copy_if(keys, std::back_inserter(present),
                       [&](const std::string& key) { return find(key).has_value(); });
  if (present.size() != 1)
    refuse(
        fmt::format("give exactly one of: {}.", fmt::join(present.empty() ? keys : present, ", ")));
  return present.front();
}

std::vector<Entry> Entry::members(size_t most) const {
  if (!is_map())
    refuse(
        "expected `name: value` pairs. Put each on an indented line, with a space after the "
        "colon.");
  if (node_->items.size() > most)
    refuse(fmt::format("{} entries are more than the limit of {}. Split the model.",
                       node_->items.size(), most));
  std::vector<Entry> entries;
  for (const Node& item : node_->items) {
    entries.push_back(child(item));
    if (trimmed(item.key).empty()) entries.back().refuse("the name is empty. Give it one.");
  }
  return entries;
}

std::vector<Entry> Entry::items(size_t fewest, size_t most) const {
  if (!is_list()) refuse("expected a list. Write it in square brackets, with commas.");
  const size_t count = node_->items.size();
  if (count < fewest || count > most) {
    const bool comma = count > most && std::ranges::any_of(node_->items, &Node::follows_bare_comma);
    refuse(fmt::format("the list has {} entries. Give {}{}.{}", count,
                       fewest == most   ? ""
                       : count < fewest ? "at least "
                                        : "no more than the limit of ",
                       count < fewest ? fewest : most, comma ? comma_advice : ""));
  }
  std::vector<Entry> entries;
  for (const Node& item : node_->items) entries.push_back(child(item));
  return entries;
}

std::vector<Entry> Entry::one_or_more(size_t most) const {
  return is_list() ? items(1, most) : std::vector{*this};
}

std::vector<Entry> Entry::members_of(const std::string& key, size_t most) const {
  return find(key) ? at(key).members(most) : std::vector<Entry>{};
}

std::vector<Entry> Entry::items_of(const std::string& key, size_t most) const {
  return find(key) ? at(key).items(0, most) : std::vector<Entry>{};
}

std::vector<Entry> Entry::values(size_t most) const {
  std::vector<Entry> entries = items(1, most);
  const auto& nodes = node_->items;
  const bool spaced = std::any_of(nodes.begin() + 1, nodes.end(),
                                  [](const Node& node) { return !node.follows_bare_comma; });
  for (size_t k = 1; k < nodes.size(); ++k) {
    const bool could_be_one =
        nodes[k].follows_bare_comma &&
        nodes[k - 1].text.find_first_not_of("-0123456789") == std::string::npos &&
        nodes[k].text.find('.') == std::string::npos;
    if (could_be_one && (spaced || !to_number(nodes[k].text))) {
      refuse(
          fmt::format("{} looks like a decimal comma. Write a point, or a space after the comma.",
                      quote(nodes[k - 1].text + "," + nodes[k].text)));
    }
  }
  return entries;
}

const std::string& Entry::text() const {
  if (node_->kind != Node::Kind::scalar)
    refuse(node_->kind == Node::Kind::null ? "the value is missing. Add it."
                                           : "expected one value. Remove the brackets.");
  return node_->text;
}

size_t Entry::keyword(const std::vector<std::string>& keywords) const {
  std::string word = text();
  std::vector<std::string> hyphenated = keywords;
  std::ranges::replace(word, '_', '-');
  for (std::string& known : hyphenated) std::ranges::replace(known, '_', '-');
  const auto found = find_name(hyphenated, word);
  if (!found) refuse("unknown value " + quote(text()) + "." + suggestion(word, keywords));
  return *found;
}

bool Entry::flag() const {
  return keyword({"false", "true", "no", "yes", "off", "on"}) % 2 == 1;
}

int Entry::index_in(const std::vector<std::string>& names, const std::string& noun) const {
  if (const auto found = find_name(names, text())) return *found;
  refuse("there is no " + noun + " " + quote(text()) + "." + suggestion(text(), names));
}

std::filesystem::path Entry::file() const {
  const std::filesystem::path folder = std::filesystem::path(source_->file).parent_path();
  std::string name = text();
  std::error_code ignored;
  if (!exists(folder / name, ignored)) std::ranges::replace(name, '\\', '/');
  if (!is_regular_file(folder / name, ignored))
    refuse("there is no file " + (folder / name).string() +
           ". The path is relative to the model file.");
  return folder / name;
}

double Entry::expression(double unit) const {
  try {
    return evaluate(text(), source_->parameter, unit);
  } catch (const ExpressionError& error) {
    refuse(error.what());
  }
}

double Entry::number() const {
  return expression(0);
}

double Entry::positive_number() const {
  if (number() <= 0) refuse(quote(text()) + " is not above zero. Give a positive value.");
  return number();
}

long Entry::whole_number(long least, long most) const {
  const double value = number();
  if (!to_number(text())) source_->counts.insert(text());
  if (value != std::round(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most)) {
    refuse(fmt::format("{} is out of range. Give a whole number from {} to {}.", quote(text()),
                       least, most));
  }
  return static_cast<long>(value);
}

double Entry::signed_quantity(const std::string& unit) const {
  const auto parsed = parse_quantity(text(), unit);
  const bool starts_as_number = std::isdigit(static_cast<unsigned char>(text()[0])) != 0;
  if (!parsed && starts_as_number && text().find_first_of(",*/^+(") == std::string::npos) {
    refuse(fmt::format("{} is not in {}. Write a number, with an optional prefix and that unit.",
                       quote(text()), unit));
  }
  return parsed ? *parsed : number();
}

double Entry::quantity(const std::string& unit) const {
  const double value = signed_quantity(unit);
  if (value < 0) refuse(quote(text()) + " is negative. Give zero or more.");
  return value;
}

double Entry::within(double least, double most, const std::string& unit,
                     const std::string& advice) const {
  const double value = unit.empty() ? number() : quantity(unit);
  if (value < least || value > most) refuse(quote(text()) + " is out of range. " + advice);
  return value;
}

double Entry::fraction() const {
  if (!text().ends_with('%')) return number();
  const Node figure = Node::scalar(text().substr(0, text().size() - 1), node_->line);
  return Entry(figure, *source_, path_).number() / 100;
}

double Entry::in_file_units() const {
  return expression(source_->unit);
}

double Entry::length() const {
  const double metres = in_file_units() * source_->unit;
  if (!to_number(text())) source_->lengths.insert(text());
  if (std::abs(metres) > 1e7)
    refuse(quote(text()) + " is beyond the limit of 10,000 km. Check it and `units`.");
  return metres;
}

double Entry::positive_length() const {
  if (length() < 1e-12) refuse(quote(text()) + " is not above zero. Give a positive length.");
  return length();
}

std::vector<double> Entry::lengths(size_t count) const {
  std::vector<double> metres;
  for (const Entry& item : items(count, count)) metres.push_back(item.length());
  return metres;
}

Point Entry::point() const {
  const std::vector<double> x = lengths(3);
  return {x[0], x[1], x[2]};
}

Point Entry::direction() const {
  const std::vector<Entry> x = items(3, 3);
  return {x[0].number(), x[1].number(), x[2].number()};
}

}  // namespace stray
