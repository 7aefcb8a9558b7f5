carillon_tests(library carillon_library ${CMAKE_DL_LIBS})
