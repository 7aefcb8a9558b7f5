#include "properties/offline_server.h"

#include <google/protobuf/text_format.h>
#include <rapidcheck.h>

#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "formats/scene_json.h"

namespace carillon::test {

OfflineServer::StateFolder::StateFolder() {
  // In memory, since each of hundreds of servers syncs its state as it ends.
  std::string name = "/dev/shm/carillon-properties-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path = name;
}

OfflineServer::StateFolder::~StateFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path, ignored);
}

OfflineServer::OfflineServer(std::string_view scene_json, const std::map<std::string, std::string>& patches,
                             int period)
    : period_(period),
      core_({.state_folder = folder_.path},
            {[this](std::function<void()> task) { post(std::move(task)); }, [](auto /*time*/) {}}) {
  std::filesystem::create_directory(folder_.path / "patches");
  for (const auto& [name, json] : patches) std::ofstream(folder_.path / "patches" / (name + ".json")) << json;
  core_.committer.start(formats::read_scene(scene_json, "the first scene"), {}, "");
}

void OfflineServer::post(std::function<void()> task) {
  const std::scoped_lock lock(mutex_);
  tasks_.push_back(std::move(task));
  posted_.notify_one();
}

void OfflineServer::run_next_task() {
  std::unique_lock lock(mutex_);
  posted_.wait(lock, [&] { return !tasks_.empty(); });
  const auto task = std::move(tasks_.front());
  tasks_.pop_front();
  lock.unlock();
  task();
}

v1::Reply OfflineServer::ask(const std::string& request, control::Session* client) {
  if (client == nullptr) return ask(request, connect().get());
  RC_LOG(request);
  v1::Request message;
  if (!google::protobuf::TextFormat::ParseFromString(request, &message)) throw std::invalid_argument(request);
  std::optional<v1::Reply> answer;
  client->handle(std::move(message), [&](const v1::Reply& reply) { answer = reply; });
  while (!answer) run_next_task();
  return *answer;
}

void OfflineServer::play(const std::string& device, std::span<const std::uint8_t> bytes) {
  RC_LOG("device " + device + " plays " + rc::toString(std::vector<int>(bytes.begin(), bytes.end())));
  if (!devices_.contains(device)) devices_[device] = engine().add_device(device);
  devices_[device]->live.push(engine().frame(), bytes);
}

void OfflineServer::unplug(const std::string& device) {
  RC_LOG("device " + device + " is unplugged");
  engine().remove_device(device);
  devices_.erase(device);
}

void OfflineServer::panic() {
  RC_LOG("a panic");
  engine().panic();
}

Recording OfflineServer::run_frames(int frames) {
  RC_LOG(std::to_string(frames) + " frames pass");
  return record(engine(), frames, period_);
}

const model::Scene& OfflineServer::scene() {
  core_.live.absorb();
  return core_.live.scene();
}

}  // namespace carillon::test
