# What is installed, and where. The factory data's rule is in config/.

set(programs carillond carillon carillon-render)
add_custom_target(programs)
add_dependencies(programs ${programs} libcarillon factory default_layout)
install(TARGETS ${programs})

# Each page is its program's --help, with the sections of man/.
find_program(HELP2MAN help2man)
if(HELP2MAN AND NOT CMAKE_CROSSCOMPILING)
  foreach(program IN LISTS programs)
    set(sections ${CMAKE_CURRENT_SOURCE_DIR}/man/${program}.h2m)
    add_custom_command(OUTPUT ${program}.1 DEPENDS ${program} ${sections} VERBATIM
      COMMAND ${HELP2MAN} --no-info --version-string=${PROJECT_VERSION} --source=Carillon
        --include=${sections} --output=${program}.1 $<TARGET_FILE:${program}>)
    list(APPEND pages ${CMAKE_CURRENT_BINARY_DIR}/${program}.1)
  endforeach()
  add_custom_target(man_pages ALL DEPENDS ${pages})
  install(FILES ${pages} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

set(root ${PROJECT_SOURCE_DIR})
install(FILES ${root}/README.md TYPE DOC)
install(FILES ${root}/LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY ${root}/docs TYPE DOC)
install(DIRECTORY ${root}/proto/carillon DESTINATION ${CMAKE_INSTALL_DATADIR}/carillon/proto)

set(completions ${root}/clients/cli/completions)
install(FILES ${completions}/carillon.bash RENAME carillon
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${completions}/_carillon DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)

install(PROGRAMS ${root}/systemd/start-jack ${root}/systemd/first-card
  DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/carillon)
install(FILES ${root}/systemd/carillon.sysusers DESTINATION lib/sysusers.d RENAME carillon.conf)
install(CODE "
  set(root [[${root}]])
  set(bindir [[${CMAKE_INSTALL_BINDIR}]])
  set(libexecdir [[${CMAKE_INSTALL_LIBEXECDIR}/carillon]])")
install(SCRIPT install_service.cmake)
