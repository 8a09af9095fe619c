add_executable(isofront_benchmarks EXCLUDE_FROM_ALL speed.cc)
target_include_directories(isofront_benchmarks PRIVATE ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(isofront_benchmarks PRIVATE isofront)

find_library(OPENVDB_LIBRARY openvdb)
if(OPENVDB_LIBRARY)
  add_executable(openvdb_enright EXCLUDE_FROM_ALL peers/enright.cc)
  target_link_libraries(openvdb_enright PRIVATE ${OPENVDB_LIBRARY} TBB::tbb)
endif()
