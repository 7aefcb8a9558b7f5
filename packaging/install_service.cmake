# Installs the units and the config files. It runs at install time, since `cmake --install --prefix` may
# choose the folders that the units must name.

cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_PREFIX NORMALIZE OUTPUT_VARIABLE prefix)
string(REGEX REPLACE "/$" "" prefix "${prefix}")
cmake_path(ABSOLUTE_PATH bindir BASE_DIRECTORY "${prefix}/")
cmake_path(ABSOLUTE_PATH libexecdir BASE_DIRECTORY "${prefix}/")
if(prefix STREQUAL "/usr")
  set(configdir /etc/carillon)
else()
  set(configdir "${prefix}/etc/carillon")
endif()

function(install_unit template destination)
  set(unit "${prefix}/lib/systemd/${destination}")
  message(STATUS "Installing: $ENV{DESTDIR}${unit}")
  configure_file("${root}/systemd/${template}" "$ENV{DESTDIR}${unit}" @ONLY NO_SOURCE_PERMISSIONS)
  set(CMAKE_INSTALL_MANIFEST_FILES ${CMAKE_INSTALL_MANIFEST_FILES} "${unit}" PARENT_SCOPE)
endfunction()
install_unit(carillon.service.in system/carillon.service)
install_unit(carillon-jack.service.in system/carillon-jack.service)
install_unit(user/carillon.service.in user/carillon.service)

# A config file that is there already is the user's. Neither is in the manifest, so uninstalling keeps them.
foreach(config IN ITEMS config/carillon.toml systemd/jack.conf)
  cmake_path(GET config FILENAME name)
  if(EXISTS "$ENV{DESTDIR}${configdir}/${name}")
    message(STATUS "Keeping: $ENV{DESTDIR}${configdir}/${name}")
  else()
    message(STATUS "Installing: $ENV{DESTDIR}${configdir}/${name}")
    configure_file("${root}/${config}" "$ENV{DESTDIR}${configdir}/${name}" COPYONLY NO_SOURCE_PERMISSIONS)
  endif()
endforeach()
