# The package is put together in python/ of the build folder, from this module and the Python source.
set(package ${PROJECT_BINARY_DIR}/python/isofront)
Python3_add_library(isofront_python MODULE WITH_SOABI
  calls.cc cases.cc frames.cc module.cc operations.cc settings.cc)
set_target_properties(isofront_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden)
target_compile_definitions(isofront_python PRIVATE ISOFRONT_VERSION="${PROJECT_VERSION}")
target_compile_options(isofront_python PRIVATE $<$<CONFIG:Release>:-O1>)
target_include_directories(isofront_python PRIVATE ..)
target_link_libraries(isofront_python PRIVATE isofront pybind11::headers)
set_target_properties(isofront_python PROPERTIES UNITY_BUILD ${ISOFRONT_UNITE_FOLDERS}
  UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
target_compile_options(isofront_python PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/isofront/*.py*
  ${PROJECT_SOURCE_DIR}/python/isofront/py.typed)
foreach(file IN LISTS files)
  get_filename_component(name ${file} NAME)
  add_custom_command(OUTPUT ${package}/${name} DEPENDS ${file}
    COMMAND ${CMAKE_COMMAND} -E copy ${file} ${package})
  list(APPEND copies ${package}/${name})
endforeach()
add_custom_target(isofront_python_source DEPENDS ${copies})
add_dependencies(isofront_python isofront_python_source)
