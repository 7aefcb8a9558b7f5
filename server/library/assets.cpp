// The half of the library that turns the names in a scene into tables, tunings and plug-ins that can be
// played.
#include <algorithm>

#include "dsp/wavetable.h"
#include "engine/plugin/stock.h"
#include "formats/file.h"
#include "formats/scala.h"
#include "formats/table_file.h"
#include "library/library.h"
#include "library/shelves.h"
#include "model/spelling.h"
#include "text/unicode.h"

namespace carillon::library {
namespace {

namespace fs = std::filesystem;
using formats::AssetKind;

static_assert(formats::kMaxTableFrames == dsp::Wavetable::kMaxFrames);

class AssetLoader {
 public:
  AssetLoader(Shelves shelves, const engine::Assets& loaded, Reach reach, lv2::Pace pace)
      : shelves_(std::move(shelves)), loaded_(loaded), reach_(reach), pace_(pace) {}

  std::shared_ptr<engine::PluginSource> load(const model::PluginPointer& plugin) const {
    if (const auto known = loaded_.plugins.find(plugin); known != loaded_.plugins.end()) return known->second;
    return lv2::Host::shared()->source(plugin, pace_);
  }

  std::shared_ptr<const dsp::Wavetable> load(const model::TableName& name) const {
    if (const auto known = loaded_.tables.find(name); known != loaded_.tables.end()) return known->second;
    const fs::path file = locate(AssetKind::table, name.name);
    const auto table = formats::read_table_file(formats::read_file(file), file.string(), name.frame_size);
    return std::make_shared<const dsp::Wavetable>(table.samples, table.frame_size);
  }

  std::shared_ptr<const model::Tuning> load(const model::TuningName& name) const {
    if (const auto known = loaded_.tunings.find(name); known != loaded_.tunings.end()) return known->second;
    formats::Scale scale;
    formats::KeyboardMap map;
    if (!name.scale.empty()) {
      const fs::path file = locate(AssetKind::scale, name.scale);
      scale = formats::read_scale(formats::read_file(file), file.string());
    }
    if (!name.keyboard_map.empty()) {
      const fs::path file = locate(AssetKind::keyboard_map, name.keyboard_map);
      map = formats::read_keyboard_map(formats::read_file(file), file.string());
    }
    return std::make_shared<const model::Tuning>(formats::make_tuning(scale, map));
  }

 private:
  bool is_in_use(AssetKind kind, const std::string& name) const {
    if (kind == AssetKind::table) {
      return std::ranges::any_of(loaded_.tables, [&](const auto& table) { return table.first.name == name; });
    }
    return std::ranges::any_of(loaded_.tunings, [&](const auto& tuning) {
      return (kind == AssetKind::scale ? tuning.first.scale : tuning.first.keyboard_map) == name;
    });
  }

  fs::path locate(AssetKind kind, const std::string& name) const {
    if (!name.starts_with('/')) {
      if (const auto file = shelves_.find(shelf_of(kind), full_name(kind, name))) return file->path;
      throw shelves_.missing(shelf_of(kind), full_name(kind, name));
    }
    if (!shelves_.reaches(name, reach_) && !is_in_use(kind, name)) {
      throw Error(ErrorCode::denied, model::quote(name) + " is outside the library; import it first");
    }
    // A pipe or a device could keep the loader waiting for ever.
    if (std::error_code ignored; fs::is_other(name, ignored)) {
      throw Error(ErrorCode::invalid, model::quote(name) + " is not a plain file");
    }
    return name;
  }

  Shelves shelves_;
  const engine::Assets& loaded_;
  Reach reach_;
  lv2::Pace pace_;
};

}  // namespace

engine::Assets Library::load_assets(const model::Scene& scene, const engine::Assets& loaded, Reach reach,
                                    std::vector<std::string>* failures) const {
  const AssetLoader loader({factory_, user_}, loaded, reach, pace_);
  const auto load_each = [&](const auto& names, auto& into) {
    for (const auto& name : names) {
      try {
        into.emplace(name, loader.load(name));
      } catch (const Error& error) {
        if (failures == nullptr) throw;
        failures->emplace_back(error.what());
      }
    }
  };
  model::AssetNames names = model::asset_names(scene);
  std::erase_if(names.plugins,
                [](const model::PluginPointer& plugin) { return !plugin->info().problem.empty(); });
  engine::Assets assets;
  load_each(names.tables, assets.tables);
  load_each(names.tunings, assets.tunings);
  load_each(names.plugins, assets.plugins);
  return assets;
}

engine::Assets Library::load_whole(const model::Scene& scene, int sample_rate, const model::Scene& present,
                                   const engine::Assets& loaded) const {
  for (const model::Block& block : scene.blocks) {
    if (block.settings->plugin()) model::check_playable(block.settings->plugin()->info());
  }
  engine::Assets assets = load_assets(scene, loaded, Reach::any_file);
  if (const auto demands = model::plugin_demand(present, scene); !demands.empty())
    assets.stock = std::make_shared<engine::PluginStock>(demands, assets, sample_rate);
  return assets;
}

std::shared_ptr<const dsp::Wavetable> Library::load_table(const model::TableName& name,
                                                          const engine::Assets& loaded, Reach reach) const {
  return AssetLoader({factory_, user_}, loaded, reach, pace_).load(name);
}

engine::Assets without(engine::Assets assets, const std::string& name) {
  const auto may_be = [&](AssetKind kind, const std::string& used) {
    const auto bare = [&](const std::string& text) {
      return fs::path(listed_name(shelf_of(kind), full_name(kind, text))).filename().string();
    };
    return !used.empty() && !used.starts_with('/') && text::folded(bare(used)) == text::folded(bare(name));
  };
  std::erase_if(assets.tables, [&](const auto& table) { return may_be(AssetKind::table, table.first.name); });
  std::erase_if(assets.tunings, [&](const auto& tuning) {
    return may_be(AssetKind::scale, tuning.first.scale) ||
           may_be(AssetKind::keyboard_map, tuning.first.keyboard_map);
  });
  return assets;
}

}  // namespace carillon::library
