// Run by the build: writes the TouchOSC layout of the default scene into the factory's folder.
#include <filesystem>
#include <fstream>
#include <iostream>

#include "library/library.h"
#include "net/touchosc.h"

int main(int count, char** words) try {
  if (count != 2) throw std::invalid_argument("usage: make_default_layout FACTORY-FOLDER");
  const std::filesystem::path factory = words[1];
  const carillon::model::Scene scene = carillon::library::Library(factory, {}).default_scene();
  std::ofstream file;
  file.exceptions(std::ios::failbit | std::ios::badbit);
  file.open(factory / "carillon.tosc", std::ios::binary);
  file << carillon::net::touchosc_layout(scene) << std::flush;
} catch (const std::exception& error) {
  std::cerr << "make_default_layout: " << error.what() << '\n';
  return 1;
}
