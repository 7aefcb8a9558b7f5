// What the UDP and TCP transports have in common.
#pragma once

#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <list>
#include <memory>
#include <utility>

#include "net/osc/sender.h"

namespace carillon::net::osc {

/// A completion handler that does nothing once `owner` is gone, and keeps it alive while it runs.
template <class Owner, class Action>
auto while_alive(Owner* owner, Action action) {
  return [weak = owner->weak_from_this(), action = std::move(action)](auto&&... results) {
    if (const auto alive = weak.lock()) action(std::forward<decltype(results)>(results)...);
  };
}

/// Owned by a shared_ptr of its listener's alone, so that erasing that ends the client.
class SocketLink : public Link, public std::enable_shared_from_this<SocketLink> {
 public:
  explicit SocketLink(asio::io_context& io) : io_(io) {}

  void wake() final {
    if (std::exchange(woken_, true)) return;
    asio::post(io_, while_alive(this, [this] {
                 woken_ = false;
                 send_some();
               }));
  }

  void cut() final {
    asio::post(io_, while_alive(this, [this] { end(); }));
  }

  void after(std::chrono::nanoseconds delay, std::function<void()> action) final {
    const auto timer = timers_.emplace(timers_.end(), io_, delay);
    timer->async_wait(while_alive(this, [this, timer, action = std::move(action)](std::error_code) {
      timers_.erase(timer);
      action();
    }));
  }

 protected:
  virtual void send_some() = 0;
  /// Has the listener forget this link. Only from a handler made by while_alive().
  virtual void end() = 0;

 private:
  asio::io_context& io_;
  std::list<asio::steady_timer> timers_;
  bool woken_ = false;
};

}  // namespace carillon::net::osc
