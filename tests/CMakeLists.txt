find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# One program, because linking against deal.II is slow.
add_executable(isofront_tests
  support.cc
  base/base64_test.cc
  base/formula_test.cc
  base/parallel_test.cc
  mesh/mesh_test.cc
  mesh/adapt_test.cc
  mesh/periodic_test.cc
  mesh/curved_test.cc
  geometry/front_test.cc
  geometry/local_fit_test.cc
  geometry/fitted_mesh_test.cc
  geometry/point_tree_test.cc
  geometry/facet_tree_test.cc
  geometry/shapes_test.cc
  distance/earliest_face_test.cc
  distance/march_queue_test.cc
  distance/redistance_test.cc
  distance/arrival_time_test.cc
  distance/extension_test.cc
  evolution/monotone_test.cc
  evolution/front_motion_test.cc
  evolution/curvature_test.cc
  evolution/hamiltonian_test.cc
  evolution/semi_lagrangian_test.cc
  evolution/maps_test.cc
  evolution/materials_test.cc
  evolution/sizing_test.cc
  evolution/stability_test.cc
  evolution/walls_test.cc
  simulation/given_phi_test.cc
  simulation/stepper_test.cc
  simulation/sweep_test.cc
  surface/surface_quantity_test.cc
  surface/coupling_test.cc
  surface/mapped_quantity_test.cc
  fields/accuracy_test.cc
  fields/field_case_test.cc
  fields/reactions_test.cc
  fem/bridge_test.cc
  fem/criteria_test.cc
  fem/ersatz_test.cc
  fem/export_test.cc
  fem/flow_test.cc
  fem/imported_test.cc
  fem/misuse_test.cc
  fem/shape_test.cc
  fem/transfer_test.cc
  phases/junction_test.cc
  phases/tiling_test.cc
  phases/motion_test.cc
  io/parameters_test.cc
  io/read_mesh_test.cc
  io/mesh_formats_test.cc
  io/mesh_groups_test.cc
  io/outline_files_test.cc
  io/vertex_data_test.cc
  io/solver_data_test.cc
  io/image_test.cc
  io/fuzz_test.cc
  models/two_phase_test.cc
  models/flame_test.cc
  models/solidification_test.cc
  models/axisymmetry_test.cc
  models/liquids_test.cc
  models/wetting_test.cc
  models/flux_test.cc
  models/optimization_test.cc
  models/process_test.cc
  models/species_test.cc
  models/wall_film_test.cc
  models/geometry_test.cc
  models/segmentation_test.cc
  report/drawing_test.cc
  report/report_test.cc
  case/case_test.cc
  case/curved_case_test.cc
  case/parts_test.cc
  app/checkpoint_test.cc
  app/study_test.cc
  app/models_test.cc
  app/denoising_test.cc
  app/phases_test.cc
  app/program_test.cc
  app/shipped_cases_test.cc
  app/settings_test.cc
  app/warnings_test.cc
  parallel/team_test.cc
  parallel/mesh_test.cc
  parallel/parts_test.cc
  parallel/simulation_test.cc
  parallel/own_fields_test.cc
  parallel/phases_test.cc
  parallel/physics_test.cc
  parallel/launch_test.cc)
target_include_directories(isofront_tests PRIVATE . ${PROJECT_SOURCE_DIR}/source)
target_compile_definitions(isofront_tests PRIVATE PROJECT_ROOT="${PROJECT_SOURCE_DIR}")
set_source_files_properties(app/checkpoint_test.cc parallel/launch_test.cc PROPERTIES
  COMPILE_DEFINITIONS PROGRAM_FILE="$<TARGET_FILE:isofront_program>")
add_dependencies(isofront_tests isofront_program)
target_link_libraries(isofront_tests PRIVATE
  isofront GTest::gmock_main rapidcheck nlohmann_json::nlohmann_json ZLIB::ZLIB ${GMSH_LIBRARY} JPEG::JPEG)
target_precompile_headers(isofront_tests PRIVATE <gmock/gmock.h> <isofront/base/types.h>)
unite_folders(isofront_tests)
set(discovery DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_TYPES)
gtest_discover_tests(isofront_tests ${discovery} TEST_FILTER -Launched.*
  PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1 max_success=40")
# Processes that wait for each other crawl if another test takes their cores.
gtest_discover_tests(isofront_tests ${discovery} TEST_FILTER Launched.* PROPERTIES PROCESSORS 3)

# These tests also run alone, among the others. Processes talk through shared memory only.
foreach(count 2 3)
  add_test(NAME Team.Of${count} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/parallel/launch ${count}
    $<TARGET_FILE:isofront_tests> --gtest_filter=InTeam* --gtest_brief=1)
  set_tests_properties(Team.Of${count} PROPERTIES PROCESSORS ${count} TIMEOUT 900)
endforeach()

if(ISOFRONT_PYTHON)
  add_test(NAME Python.Module COMMAND ${Python3_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
    ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(Python.Module PROPERTIES TIMEOUT 600
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;MPLBACKEND=agg")
endif()

# A program without the sanitizers cannot load a library with them.
if(NOT ISOFRONT_SANITIZE)
  add_test(NAME Install.OutsideProject COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install/use_installed ${PROJECT_BINARY_DIR}
    ${Python3_EXECUTABLE})
endif()
