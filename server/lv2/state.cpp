#include "lv2/state.h"

#include <lv2/atom/atom.h>
#include <lv2/presets/presets.h>
#include <lv2/state/state.h>
#include <serd/serd.h>

#include <map>

#include "lv2/urids.h"
#include "model/error.h"

namespace carillon::lv2 {
namespace {

constexpr const char* kStateSubject = "urn:carillon:state";
/// serd and lilv recurse once for each level, with no limit.
constexpr int kMaxStateDepth = 64;
/// lilv writes and reads these without declaring them.
constexpr const char* kPrefixes = "@prefix atom: <" LV2_ATOM_PREFIX "> . @prefix lv2: <" LV2_CORE_PREFIX
                                  "> . @prefix pset: <" LV2_PRESETS_PREFIX "> . @prefix rdf: <" LILV_NS_RDF
                                  "> . @prefix rdfs: <" LILV_NS_RDFS "> . @prefix state: <" LV2_STATE_PREFIX
                                  "> . @prefix xsd: <" LILV_NS_XSD "> .";

struct StateFree {
  void operator()(LilvState* state) const {
    const std::lock_guard lock(lilv_mutex());
    lilv_state_free(state);
  }
};
using State = std::unique_ptr<LilvState, StateFree>;

const std::uint8_t* as_bytes(const char* text) { return reinterpret_cast<const std::uint8_t*>(text); }

struct PresetSearch {
  std::unique_ptr<SerdEnv, void (*)(SerdEnv*)> prefixes{serd_env_new(nullptr), serd_env_free};
  bool found = false;
  unsigned faulty_line = 0;
  std::map<std::string, int> depths;  ///< Of the nodes with no URI.
  bool endless = false;

  /// Whether those nodes still make a shallow tree, written from its root down as lilv does.
  bool is_tree_with(const SerdNode* subject, const SerdNode* predicate, const SerdNode* object) {
    const auto label = [](const SerdNode* node) { return reinterpret_cast<const char*>(node->buf); };
    int depth = subject->type == SERD_BLANK ? depths[label(subject)] : 0;
    if (object->type != SERD_BLANK) return true;
    if (whole(predicate) != LILV_NS_RDF "rest") ++depth;
    return depth <= kMaxStateDepth && depths.emplace(label(object), depth).second;
  }

  /// Empty unless it is a URI, or short for one.
  std::string whole(const SerdNode* node) const {
    SerdNode expanded = serd_env_expand_node(prefixes.get(), node);
    std::string uri = expanded.buf != nullptr ? reinterpret_cast<const char*>(expanded.buf) : "";
    serd_node_free(&expanded);
    return uri;
  }
};

}  // namespace

// lilv plays whatever it could read of a damaged text, and crashes on one that holds no preset.
void check_preset(const std::string& turtle) {
  const auto on_prefix = [](void* search, const SerdNode* name, const SerdNode* uri) {
    return serd_env_set_prefix(static_cast<PresetSearch*>(search)->prefixes.get(), name, uri);
  };
  const auto on_statement = [](void* handle, SerdStatementFlags, const SerdNode*, const SerdNode* subject,
                               const SerdNode* predicate, const SerdNode* object, const SerdNode* type,
                               const SerdNode*) {
    auto& search = *static_cast<PresetSearch*>(handle);
    search.endless = search.endless || !search.is_tree_with(subject, predicate, object);
    if (search.endless) return SERD_ERR_BAD_SYNTAX;
    for (const SerdNode* node : {subject, predicate, object, type}) {
      if (node != nullptr && node->type == SERD_CURIE && search.whole(node).empty())
        return SERD_ERR_BAD_CURIE;
    }
    if (search.whole(predicate) == LILV_NS_RDF "type" && search.whole(object) == LV2_PRESETS__Preset)
      search.found = true;
    return SERD_SUCCESS;
  };
  const auto on_error = [](void* handle, const SerdError* error) {
    auto& search = *static_cast<PresetSearch*>(handle);
    if (search.faulty_line == 0) search.faulty_line = std::max(1U, error->line);
    return SERD_SUCCESS;
  };
  PresetSearch search;
  const std::unique_ptr<SerdReader, void (*)(SerdReader*)> reader(
      serd_reader_new(SERD_TURTLE, &search, nullptr, nullptr, on_prefix, on_statement, nullptr),
      serd_reader_free);
  serd_reader_set_error_sink(reader.get(), on_error, &search);
  serd_reader_set_strict(reader.get(), true);
  serd_reader_read_string(reader.get(), as_bytes(kPrefixes));
  const SerdStatus status = serd_reader_read_string(reader.get(), as_bytes(turtle.c_str()));
  if (search.endless) {
    throw Error(ErrorCode::limit, "a state nests at most " + std::to_string(kMaxStateDepth) +
                                      " deep, and no node of it may lie in two places");
  }
  if (search.faulty_line > 0)
    throw invalid("line " + std::to_string(search.faulty_line) + " of the state is not Turtle");
  if (status > SERD_FAILURE || !search.found) throw invalid("the state is not an LV2 preset");
}

void restore_state(const Blueprint& blueprint, LilvInstance* instance, const std::string& turtle,
                   const LV2_Feature* const* features) {
  State initial;
  State given;
  {
    const std::lock_guard lock(lilv_mutex());
    LilvWorld* world = blueprint.world->get();
    const LilvNode* uri = lilv_plugin_get_uri(blueprint.plugin);
    if (blueprint.has_default_state) initial.reset(lilv_state_new_from_world(world, urid_map(), uri));
    if (!turtle.empty()) {
      check_preset(turtle);
      given.reset(lilv_state_new_from_string(world, urid_map(), turtle.c_str()));
      if (given == nullptr || !lilv_node_equals(lilv_state_get_plugin_uri(given.get()), uri))
        throw invalid("is given the state of another plug-in");
    }
  }
  // Outside the lock, since a sampler may take seconds.
  for (const State* state : {&initial, &given}) {
    if (*state != nullptr) lilv_state_restore(state->get(), instance, nullptr, nullptr, 0, features);
  }
}

std::optional<std::string> save_state(const Blueprint& blueprint, LilvInstance* instance) {
  const std::lock_guard lock(lilv_mutex());
  const State state(lilv_state_new_from_instance(blueprint.plugin, instance, urid_map(), nullptr, nullptr,
                                                 nullptr, nullptr, nullptr, nullptr,
                                                 LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE, nullptr));
  if (state == nullptr || lilv_state_get_num_properties(state.get()) == 0) return std::nullopt;
  const std::unique_ptr<char, void (*)(void*)> text(
      lilv_state_to_string(blueprint.world->get(), urid_map(), urid_unmap(), state.get(), kStateSubject,
                           nullptr),
      lilv_free);
  return text != nullptr ? std::optional<std::string>(text.get()) : std::nullopt;
}

}  // namespace carillon::lv2
