// Reads what a plug-in's description says of one port. Every call needs the lilv mutex.
#pragma once

#include <optional>
#include <string>

#include "lv2/world.h"
#include "model/plugin_info.h"

namespace carillon::lv2 {

/// Bounds that count in sample rates are shown for this one.
inline constexpr int kNominalRate = 48000;

class PortFacts {
 public:
  PortFacts(const World& world, const LilvPlugin* plugin, std::uint32_t index)
      : world_(world), plugin_(plugin), port_(lilv_plugin_get_port_by_index(plugin, index)) {}

  std::string symbol() const { return lilv_node_as_string(lilv_port_get_symbol(plugin_, port_)); }
  bool is_a(const char* type) const { return lilv_port_is_a(plugin_, port_, world_.node(type)); }
  bool has(const char* property) const {
    return lilv_port_has_property(plugin_, port_, world_.node(property));
  }
  bool supports(const char* event) const {
    return lilv_port_supports_event(plugin_, port_, world_.node(event));
  }
  /// Empty if it has none.
  std::string text(const char* predicate) const;
  std::optional<float> number(const char* predicate) const;

  /// Of a control input.
  model::PluginControl control() const;

 private:
  std::map<float, std::string> scale_points() const;
  void read_range(model::PluginControl& control) const;

  const World& world_;
  const LilvPlugin* plugin_;
  const LilvPort* port_;
};

/// As one line of UTF-8. Empty for null.
std::string line_of(const LilvNode* node);

}  // namespace carillon::lv2
