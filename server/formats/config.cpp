#include "formats/config.h"

#include <arpa/inet.h>
#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <variant>

#include "formats/file.h"
#include "model/error.h"
#include "model/spelling.h"

namespace carillon::formats {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

/// toml++ limits how deep brackets nest, but recurses once for each part of a dotted key.
constexpr int kMaxFullStops = 16384;

struct Key {
  std::string_view name;
  std::variant<std::string Config::*, fs::path Config::*, Names Config::*, bool Config::*, int Config::*,
               Threads Config::*>
      field;
};

constexpr std::array kKeys{
    Key{"jack.server", &Config::jack_server},
    Key{"jack.name", &Config::jack_name},
    Key{"jack.auto_connect", &Config::auto_connect},
    Key{"jack.connect_to", &Config::connect_to},
    Key{"engine.threads", &Config::threads},
    Key{"engine.shed_load", &Config::shed_load},
    Key{"network.listen", &Config::listen},
    Key{"network.osc_port", &Config::osc_port},
    Key{"network.osc_reply_port", &Config::osc_reply_port},
    Key{"network.http_port", &Config::http_port},
    Key{"network.rpc_port", &Config::rpc_port},
    Key{"network.announce", &Config::announce},
    Key{"network.socket", &Config::socket},
    Key{"folders.state", &Config::state_folder},
    Key{"access.allow", &Config::allow},
    Key{"access.hosts", &Config::hosts},
    Key{"access.origins", &Config::origins},
};

Error unknown_key(const std::string& name) {
  Names known;
  for (const Key& key : kKeys) {
    // The right key in the wrong section is far from its full name in letters.
    if (key.name.ends_with("." + name.substr(name.rfind('.') + 1))) {
      return invalid("there is no key " + model::quote(name) + "; did you mean " + model::quote(key.name) +
                     "?");
    }
    known.emplace_back(key.name);
  }
  return invalid("there is no key " + model::quote(name) + model::did_you_mean(name, known));
}

void check_section(const std::string& name) {
  Names known;
  for (const Key& key : kKeys) known.emplace_back(key.name.substr(0, key.name.find('.')));
  if (std::count(known.begin(), known.end(), name) == 0)
    throw invalid("there is no section " + model::quote(name) + model::did_you_mean(name, known));
}

class ConfigReader {
 public:
  ConfigReader(fs::path file, const text::Decoded& source) : file_(std::move(file)), source_(source) {}

  void read(const toml::table& table, const std::string& prefix, Config& config) const {
    for (const auto& [key, node] : table) {
      const std::string name = prefix + std::string(key.str());
      try {
        node.is_table() ? check_section(name) : read_key(name, node, config);
      } catch (const Error& error) {
        throw error.within(place(key.source()));
      }
      if (node.is_table()) read(*node.as_table(), name + ".", config);
    }
  }

  std::string place(const toml::source_region& source) const {
    return file_.string() + ":" + std::to_string(source.begin.line);
  }

 private:
  void read_key(const std::string& name, const toml::node& node, Config& config) const {
    const auto* key =
        std::find_if(kKeys.begin(), kKeys.end(), [&](const Key& each) { return each.name == name; });
    if (key == kKeys.end()) throw unknown_key(name);
    try {
      std::visit([&](auto field) { take(node, config.*field); }, key->field);
      config.listen = listen_address(config.listen);
      if (config.jack_name.empty()) throw invalid("the name is empty");
    } catch (const Error& error) {
      throw error.within(name);
    }
  }

  void take(const toml::node& node, std::string& text) const {
    if (!node.is_string()) throw invalid("the value must be text in quotes");
    text = node.as_string()->get();
    if (text.find('\0') != std::string::npos) throw invalid("the text holds a zero byte");
    if (source_.is_illegible(text)) throw invalid(text::kIllegible);
  }

  static void take(const toml::node& node, bool& flag) {
    if (!node.is_boolean()) throw invalid("the value must be true or false");
    flag = node.as_boolean()->get();
  }

  static void take(const toml::node& node, int& port) {
    const std::int64_t number = node.is_integer() ? node.as_integer()->get() : -1;
    if (number < 0 || number > 65535)
      throw invalid("a port is a whole number from 0 to 65535, without quotes");
    port = static_cast<int>(number);
  }

  static void take(const toml::node& node, Threads& threads) {
    const std::int64_t number = node.is_integer() ? node.as_integer()->get() : -1;
    if (number < 0 || number > Threads::kMost)
      throw invalid("the value must be a whole number from 0 to " + std::to_string(Threads::kMost) +
                    ", without quotes");
    threads.count = static_cast<int>(number);
  }

  void take(const toml::node& node, Names& names) const {
    if (!node.is_array()) return take(node, names.emplace_back());
    for (const toml::node& item : *node.as_array()) take(item, names.emplace_back());
  }

  void take(const toml::node& node, fs::path& path) const {
    std::string text;
    take(node, text);
    const char* home = std::getenv("HOME");
    if (text.starts_with("~/") && home != nullptr) text.replace(0, 1, home);
    if (!text.empty()) path = file_.parent_path() / text;
  }

  fs::path file_;
  const text::Decoded& source_;
};

}  // namespace

Config read_config(std::string_view bytes, const fs::path& file) {
  const text::Decoded source = decode_text(bytes, file.string());
  if (std::ranges::count(source.utf8, '.') > kMaxFullStops) {
    throw Error(ErrorCode::limit,
                file.string() + ": a config holds at most " + std::to_string(kMaxFullStops) + " full stops");
  }
  const ConfigReader reader(file, source);
  try {
    Config config;
    reader.read(toml::parse(source.utf8), "", config);
    return config;
  } catch (const toml::parse_error& error) {
    throw invalid(text::one_line(error.description())).within(reader.place(error.source()));
  }
}

std::string listen_address(const std::string& text) {
  if (model::same_ignoring_case(text, "localhost")) return "127.0.0.1";
  in6_addr parsed{};
  if (inet_pton(AF_INET, text.c_str(), &parsed) == 1 || inet_pton(AF_INET6, text.c_str(), &parsed) == 1)
    return text;
  throw invalid(model::quote(text) + " is not an IP address; 0.0.0.0 stands for all of this machine's");
}

}  // namespace carillon::formats
