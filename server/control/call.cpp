#include "control/call.h"

#include "control/commands.h"
#include "control/core.h"
#include "control/limits.h"
#include "control/messages.h"
#include "control/reports.h"

namespace carillon::control {
namespace {

void dispatch(Core& core, const CallPointer& call) {
  const v1::Request& request = call->request;
  v1::Reply& reply = call->reply;
  if (!call->client->admitted && !request.has_hello()) {
    throw Error(ErrorCode::denied,
                "a client on another machine needs a token; run `carillon pair` on the server");
  }
  core.live.absorb();
  const model::Scene& scene = core.live.scene();

  switch (request.command_case()) {
    case v1::Request::kHello: return commands::hello(core, *call);
    case v1::Request::kGetStatus: return report(core, *reply.mutable_status());
    case v1::Request::kGet: return report(scene, request.get().path(), *reply.mutable_values());
    case v1::Request::kListParameters:
      return report(scene, request.list_parameters().path(), *reply.mutable_parameters());
    case v1::Request::kGetStructure: return report(core, *reply.mutable_structure());
    case v1::Request::kGetCatalog: return commands::get_catalog(*call);

    case v1::Request::kCommit: return commands::commit(core, call);
    case v1::Request::kStage: return commands::stage(*call);
    case v1::Request::kAbort: return commands::abort(*call);
    case v1::Request::kUndo: return commands::step(core, call, Direction::undo);
    case v1::Request::kRedo: return commands::step(core, call, Direction::redo);

    case v1::Request::kSubscribe: return call->client->feed.subscribe(scene, request.subscribe());
    case v1::Request::kUnsubscribe: return call->client->feed.unsubscribe(request.unsubscribe());

    case v1::Request::kSendMidi: return commands::send_midi(core, *call);
    case v1::Request::kPlay: return commands::play(core, call);
    case v1::Request::kStop: return commands::stop(core, *call);
    case v1::Request::kPanic: return commands::panic(core);
    case v1::Request::kLearn: return commands::learn(core, call);
    case v1::Request::kListDevices: return report(core, *reply.mutable_devices());
    case v1::Request::kOpenDevice:
      return commands::set_device_open(core, *call, request.open_device().name(), true);
    case v1::Request::kCloseDevice:
      return commands::set_device_open(core, *call, request.close_device().name(), false);
    case v1::Request::kResetDevices: return commands::reset_devices(core, *call);

    case v1::Request::kListLibrary: return commands::list_library(core, call);
    case v1::Request::kSave: return commands::save(core, call);
    case v1::Request::kDump: return commands::dump(core, call);
    case v1::Request::kImportFile: return commands::import_file(core, call);
    case v1::Request::kListNamedFiles: return commands::list_named_files(core, call);
    case v1::Request::kViewTable: return commands::view_table(core, call);
    case v1::Request::kExportFile: return commands::export_file(core, call);
    case v1::Request::kListPlugins: return commands::list_plugins(core, call);

    case v1::Request::kPair: return commands::pair(core, call);
    case v1::Request::kListPairings: return commands::list_pairings(core, *call);
    case v1::Request::kRevoke: return commands::revoke(core, call);
    case v1::Request::COMMAND_NOT_SET: break;
  }
  throw Error(ErrorCode::invalid, "the request holds no command that this server knows");
}

void work_off_queue(Core& core, Client& client) {
  while (!client.loading && !client.queue.empty()) {
    const auto next = std::move(client.queue.front());
    client.queue.pop_front();
    client.queued_bytes -= next.second;
    proceed(core, next.first, [&] { dispatch(core, next.first); });
  }
}

}  // namespace

void Client::follow(MidiBytes bytes, bool release_on_close) {
  pressed.follow(bytes);
  if (release_on_close || caller.transport == Transport::oscquery) return held.follow(bytes);
  held.follow(releases_in(bytes));
}

const char* Client::device() const { return caller.speaks_osc() ? kOscDevice : kRpcDevice; }

library::Reach Client::reach() const {
  return caller.transport == Transport::unix_socket ? library::Reach::any_file : library::Reach::library;
}

void describe_failure(const std::exception& failure, v1::Error& message) {
  const auto* error = dynamic_cast<const Error*>(&failure);
  to_message(error != nullptr ? *error : Error(ErrorCode::io, failure.what()), message);
  if (const auto* blamed = dynamic_cast<const ChangeError*>(&failure)) message.set_change(blamed->index);
}

void proceed(Core& core, const CallPointer& call, const std::function<void()>& step) {
  call->deferred = false;
  try {
    if (step) step();
    if (call->deferred) return;
  } catch (const std::exception& failure) {
    describe_failure(failure, *call->reply.mutable_error());
    ++core.refusals;
  }
  if (call->reply.result_case() == v1::Reply::RESULT_NOT_SET) call->reply.mutable_done();
  call->reply.set_id(call->request.id());
  const ReplyHandler on_reply = std::exchange(call->on_reply, {});
  if (on_reply && !call->client->closed) on_reply(call->reply);
}

void load_then(Core& core, const CallPointer& call, std::function<void()> slow, std::function<void()> then) {
  call->deferred = true;
  call->client->loading = true;
  // The call is moved along, so that its last owner is never the loader thread.
  core.loader.run([&core, call = call, slow = std::move(slow), then = std::move(then)]() mutable {
    std::exception_ptr failure;
    try {
      std::exchange(slow, {})();
    } catch (...) {
      failure = std::current_exception();
    }
    core.post([&core, call = std::move(call), then = std::move(then), failure] {
      call->client->loading = false;
      proceed(core, call, [&] {
        if (failure) std::rethrow_exception(failure);
        core.live.absorb();
        if (then) then();
      });
      work_off_queue(core, *call->client);
    });
  });
}

void submit(Core& core, const CallPointer& call) {
  Client& client = *call->client;
  if (!client.loading && client.queue.empty()) return proceed(core, call, [&] { dispatch(core, call); });
  proceed(core, call, [&] {
    const std::size_t bytes = call->request.ByteSizeLong();
    if (client.queue.size() >= kMaxQueuedRequests || client.queued_bytes + bytes > kMaxRequestBytes) {
      throw Error(ErrorCode::limit, "at most " + std::to_string(kMaxQueuedRequests) + " requests, of " +
                                        std::to_string(kMaxRequestBytes >> 20) +
                                        " MiB, wait behind one that loads");
    }
    client.queue.emplace_back(call, bytes);
    client.queued_bytes += bytes;
    client.was_busy = call->deferred = true;
  });
}

}  // namespace carillon::control
