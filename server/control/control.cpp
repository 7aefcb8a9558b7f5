#include "control/control.h"

#include "control/core.h"
#include "control/reports.h"
#include "io/log.h"

namespace carillon::control {

Session::Session(Core& core, std::shared_ptr<Client> client) : core_(core), client_(std::move(client)) {}

Session::~Session() {
  client_->closed = true;
  client_->signals = {};
  core_.tick_within({});
}

void Session::handle(v1::Request request, ReplyHandler on_reply) {
  submit(core_, std::make_shared<Call>(Call{client_, std::move(request), {}, std::move(on_reply)}));
}

bool Session::next_event(v1::Event& event) { return client_->admitted && client_->feed.next(core_, event); }

bool Session::admitted() const { return client_->admitted; }

bool Session::busy() const { return !client_->queue.empty(); }

std::unique_ptr<Session> Control::open(const Caller& caller, Signals signals) {
  const bool admitted = core_.access.allows(caller);
  core_.check_room(caller, admitted);
  auto client = std::make_shared<Client>();
  client->caller = caller;
  client->signals = std::move(signals);
  client->admitted = admitted;
  // Some OSC senders use a new port for each message.
  client->author =
      caller.transport == Transport::osc ? caller.address : std::to_string(++core_.sessions_opened);
  core_.clients.push_back(client);
  return std::unique_ptr<Session>(new Session(core_, std::move(client)));
}

bool Control::allows_address(const std::string& address) const {
  return core_.access.allows_address(address);
}

bool Control::admit_osc_sender(const std::string& address) {
  if (allows_address(address)) return true;
  if (!core_.access.admit(address, Clock::now())) return false;
  core_.saved.keep(Note::pairings, core_.access.pairings_text());
  io::log::info("the OSC sender " + address + " is paired");
  return true;
}

bool Control::allows(const Caller& caller) const { return core_.access.allows(caller); }

const model::Scene& Control::scene() const { return core_.live.scene(); }

std::uint64_t Control::structure_serial() const { return core_.live.structure_serial(); }

void Control::read_status(v1::Status& status) const { report(core_, status); }

void Control::count_refusal() { ++core_.refusals; }

}  // namespace carillon::control
