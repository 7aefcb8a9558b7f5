// Ordinary threads that serve a crew for as long as this object lives.
#pragma once

#include <thread>
#include <vector>

#include "rt/crew.h"

namespace carillon::rt {

class Workers {
 public:
  Workers(Crew& crew, int count) : crew_(crew) {
    for (int worker = 0; worker < count; ++worker) threads_.emplace_back([&crew] { crew.serve(); });
  }
  ~Workers() { crew_.dismiss(static_cast<int>(threads_.size())); }
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

 private:
  Crew& crew_;
  std::vector<std::jthread> threads_;
};

}  // namespace carillon::rt
