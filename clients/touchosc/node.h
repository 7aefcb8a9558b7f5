// The tree that a .tosc file holds, and the file itself: XML of version 3, in one zlib stream.
#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

namespace carillon::touchosc {

/// Pixels, from the parent's top left corner.
struct Rectangle {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
};

struct Colour {
  double red = 0;
  double green = 0;
  double blue = 0;
  double alpha = 1;
};

using Property = std::variant<bool, int, double, std::string, Rectangle, Colour>;
using Properties = std::map<std::string, Property>;

/// What a finger or a message changes: "x", "text", "page" or "touch".
struct Value {
  std::string key;
  std::string initial;
  bool springs_back = false;
};

/// A piece of a message's address, or one of its arguments.
struct Partial {
  std::string type;        ///< CONSTANT, or VALUE for the value whose key is `value`.
  std::string conversion;  ///< STRING, INTEGER or FLOAT.
  std::string value;
  double full_scale = 1;  ///< What a value of 1 is sent as.
};

struct Osc {
  std::string address;
  std::vector<Partial> arguments;
  bool sends = true;  ///< Whenever "x" changes.
  bool receives = false;
};

struct Node {
  std::string type;
  Properties properties;
  std::vector<Value> values;
  std::vector<Osc> messages;
  std::vector<Node> children;
};

/// The shortest text that reads back the same.
std::string decimal(double number);

std::string to_file(const Node& root);

}  // namespace carillon::touchosc
