include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/isofront)
file(RELATIVE_PATH library_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(isofront_program PROPERTIES INSTALL_RPATH $ORIGIN/${library_from_program})

install(TARGETS isofront EXPORT isofrontTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS isofront_program)
install(TARGETS ${ISOFRONT_READERS} DESTINATION ${CMAKE_INSTALL_LIBDIR}/isofront)
if(ISOFRONT_PYTHON)
  set(python_package lib/python3/dist-packages/isofront)
  file(RELATIVE_PATH library_from_module ${CMAKE_INSTALL_PREFIX}/${python_package} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(isofront_python PROPERTIES INSTALL_RPATH $ORIGIN/${library_from_module})
  install(TARGETS isofront_python DESTINATION ${python_package})
  install(DIRECTORY python/isofront/ DESTINATION ${python_package} PATTERN __pycache__ EXCLUDE)
endif()
install(DIRECTORY include/isofront TYPE INCLUDE)
install(DIRECTORY examples images meshes prm docs DESTINATION ${CMAKE_INSTALL_DATADIR}/isofront)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/isofront)

install(EXPORT isofrontTargets NAMESPACE isofront:: DESTINATION ${package_folder})
configure_file(cmake/isofrontConfig.cmake.in package/isofrontConfig.cmake @ONLY)
write_basic_package_version_file(package/isofrontConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/DealII.cmake
              ${PROJECT_BINARY_DIR}/package/isofrontConfig.cmake
              ${PROJECT_BINARY_DIR}/package/isofrontConfigVersion.cmake
        DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The isofront developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Level set methods on adaptive triangles and tetrahedra")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev, python3, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-matplotlib)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
