# Shared, so that each model registers itself without being named anywhere else.
add_library(isofront SHARED
  base/base64.cc
  base/cancellation.cc
  base/dependency_order.cc
  base/formula.cc
  base/formula_in_time.cc
  base/formula_parser.cc
  base/formula_program.cc
  base/parallel.cc
  base/median.cc
  base/share.cc
  base/sparse_cholesky.cc
  base/sparse_system.cc
  base/team.cc
  base/vector_math.cc
  mesh/adapt.cc
  mesh/band.cc
  mesh/bisector.cc
  mesh/box_mesh.cc
  mesh/convexity.cc
  mesh/cuts.cc
  mesh/distribute.cc
  mesh/limits.cc
  mesh/mesh.cc
  mesh/mesh_archive.cc
  mesh/mesh_editor.cc
  mesh/nearby.cc
  mesh/periodic_sides.cc
  mesh/pieces.cc
  mesh/point_location.cc
  mesh/refine_surface.cc
  mesh/regions.cc
  mesh/remote_values.cc
  mesh/root_cells.cc
  mesh/root_mesh.cc
  mesh/root_parts.cc
  mesh/split_cells.cc
  mesh/subdivide.cc
  mesh/team_editor.cc
  mesh/vertex_estimate.cc
  mesh/curved/new_vertices.cc
  mesh/curved/patches.cc
  mesh/curved/shape_points.cc
  mesh/curved/smooth_fit.cc
  geometry/cutting/cut_into_parts.cc
  geometry/cutting/editable_mesh.cc
  geometry/cutting/fitted_mesh.cc
  geometry/cutting/improve_cells.cc
  geometry/fits/fit_stencil.cc
  geometry/fits/least_squares.cc
  geometry/fits/local_fit.cc
  geometry/fits/reconstruction.cc
  geometry/fits/stencil_kernels.cc
  geometry/fits/stencil_table.cc
  geometry/fits/transfer.cc
  geometry/front/body_sizes.cc
  geometry/front/contact_lines.cc
  geometry/front/corner_zeros.cc
  geometry/front/front_extraction.cc
  geometry/front/front_field.cc
  geometry/front/front_halo.cc
  geometry/front/front_joining.cc
  geometry/front/front_patches.cc
  geometry/front/front_snapshot.cc
  geometry/front/integrals.cc
  geometry/front/local_means.cc
  geometry/front/tense_mesh.cc
  geometry/front/thin_parts.cc
  geometry/front/visible_front.cc
  geometry/front/wall_contacts.cc
  geometry/search/coincident_points.cc
  geometry/search/facet_tree.cc
  geometry/search/front_locator.cc
  geometry/search/point_tree.cc
  geometry/search/region_locator.cc
  geometry/shapes/outer_facets.cc
  geometry/shapes/outline_repair.cc
  geometry/shapes/outline_welding.cc
  geometry/shapes/shape_operations.cc
  geometry/shapes/shapes.cc
  distance/adaptive_arrival.cc
  distance/arrival_time.cc
  distance/closest_point.cc
  distance/constraints.cc
  distance/continuation.cc
  distance/earliest_face.cc
  distance/extension.cc
  distance/fast_marching.cc
  distance/function_zeros.cc
  distance/local_update.cc
  distance/medium.cc
  distance/redistance.cc
  distance/shortest_path.cc
  distance/smoothing.cc
  evolution/band_fit.cc
  evolution/front_speeds.cc
  evolution/level_set.cc
  evolution/level_set_band.cc
  evolution/motion.cc
  evolution/moving_regions.cc
  evolution/redistancing.cc
  evolution/time_scan.cc
  evolution/transport.cc
  evolution/characteristics/characteristic_transport.cc
  evolution/characteristics/corner_fragments.cc
  evolution/characteristics/flow.cc
  evolution/characteristics/flow_step_control.cc
  evolution/characteristics/foot_values.cc
  evolution/characteristics/probes.cc
  evolution/characteristics/ray_transport.cc
  evolution/characteristics/rays.cc
  evolution/characteristics/sweep.cc
  evolution/curvature/anisotropy.cc
  evolution/curvature/band_edge_rates.cc
  evolution/curvature/chebyshev.cc
  evolution/curvature/curvature_flow.cc
  evolution/curvature/curvature_rate.cc
  evolution/curvature/layer_curvature.cc
  evolution/curvature/pins.cc
  evolution/domain/domain.cc
  evolution/domain/initial_mesh.cc
  evolution/domain/marker_lookup.cc
  evolution/domain/mesh_sizing.cc
  evolution/domain/nearby_front.cc
  evolution/domain/size_estimate.cc
  evolution/maps/exact_front.cc
  evolution/maps/flow_history.cc
  evolution/maps/flow_map.cc
  evolution/maps/map_fitting.cc
  evolution/maps/map_transport.cc
  evolution/maps/origin.cc
  evolution/maps/region_contact.cc
  evolution/maps/sizes_ahead.cc
  evolution/maps/tile_kernels.cc
  evolution/stencils/band_motion.cc
  evolution/stencils/band_operators.cc
  evolution/stencils/edge_weights.cc
  evolution/stencils/front_extension.cc
  evolution/stencils/general_hamiltonian.cc
  evolution/stencils/hamiltonian.cc
  evolution/stencils/held_rates.cc
  evolution/stencils/stencil_transport.cc
  evolution/stencils/step_control.cc
  evolution/stencils/upwind.cc
  evolution/stencils/wetted_rows.cc
  surface/characteristics.cc
  surface/corners.cc
  surface/field_law.cc
  surface/mass_ledger.cc
  surface/positivity.cc
  surface/quantity_origin.cc
  surface/squeezing.cc
  surface/surface_diffusion.cc
  surface/surface_quantity.cc
  surface/time_steps.cc
  surface/trace_space.cc
  fem/boundary_conditions.cc
  fem/bridge.cc
  fem/cut_cells.cc
  fem/direct_solver.cc
  fem/fine_level.cc
  fem/flow_walls.cc
  fem/imported/imported_cut_cells.cc
  fem/imported/imported_dofs.cc
  fem/imported/imported_mesh.cc
  fem/transfer/cellwise_field.cc
  fem/transfer/overlaps.cc
  fem/kelly.cc
  fem/linear_system.cc
  fem/nodal_field.cc
  fem/nodal_operator.cc
  fem/numbering.cc
  fem/sparsity.cc
  fem/triangulation.cc
  fem/trilinos_solvers.cc
  fem/transfer/cell_transfer.cc  # It adds members to classes that must be instantiated before.
  physics/ersatz/diffusion.cc
  physics/ersatz/elasticity.cc
  physics/ersatz/front_flux.cc
  physics/ersatz/stokes.cc
  physics/flow/balanced_curvatures.cc
  physics/flow/capillarity.cc
  physics/flow/flow_pace.cc
  physics/flow/flow_sizes.cc
  physics/flow/flow_step.cc
  physics/flow/fluid_terms.cc
  physics/flow/fluids.cc
  physics/flow/front_terms.cc
  physics/flow/front_velocity.cc
  physics/flow/particles.cc
  physics/flow/wall_terms.cc
  physics/flow/two_phase_flow.cc
  physics/optimization/criteria.cc
  physics/optimization/functional.cc
  physics/optimization/new_holes.cc
  physics/optimization/shape_optimizer.cc
  physics/optimization/thinness.cc
  physics/solidification/solidification.cc
  physics/solidification/stefan_step.cc
  physics/solidification/wall_films.cc
  fields/bulk_diffusion.cc
  fields/bulk_field.cc
  fields/bulk_store.cc
  fields/coupled_system.cc
  fields/field_figures.cc
  fields/field_pace.cc
  fields/field_set.cc
  fields/front_columns.cc
  fields/front_species.cc
  fields/measuring.cc
  fields/newton.cc
  fields/plan.cc
  fields/readings.cc
  fields/sites.cc
  fields/term_values.cc
  simulation/bodies.cc
  simulation/body_volumes.cc
  simulation/front_step.cc
  simulation/health.cc
  simulation/initial_phi.cc
  simulation/initial_state.cc
  simulation/saved_state.cc
  simulation/level_set_solver.cc
  simulation/simulation.cc
  simulation/stepper.cc
  simulation/volume_budget.cc
  simulation/volume_keeper.cc
  phases/cycle_map.cc
  phases/moving_overlay.cc
  phases/moving_phases.cc
  phases/moving_regions.cc
  phases/network.cc
  phases/phase_simulation.cc
  phases/region_cycle.cc
  phases/star_weights.cc
  phases/tiling.cc
  phases/tiling_share.cc
  phases/wall_contacts.cc
  phases/wall_distance.cc
  phases/wall_motion.cc
  phases/wall_sizes.cc
  images/denoising.cc
  images/raster.cc
  models/conditions.cc
  models/finite_elements.cc
  models/model.cc
  models/motion_formulas.cc
  models/surface_diffusion.cc
  models/ersatz/criterion_setup.cc
  models/ersatz/equation_model.cc
  models/ersatz/equations.cc
  models/ersatz/ersatz.cc
  models/ersatz/shape_optimization.cc
  models/walls.cc
  models/flow/flame.cc
  models/flow/flow_model.cc
  models/flow/two_phase.cc
  models/geometry/grid_lines.cc
  models/geometry/layered_grid.cc
  models/geometry/minimal_surface.cc
  models/geometry/rescaled_flow.cc
  models/geometry/wire_film.cc
  models/prescribed/prescribed.cc
  models/process/facet_values.cc
  models/process/films.cc
  models/process/material_stack.cc
  models/process/open_gas.cc
  models/process/process.cc
  models/process/process_values.cc
  models/process/ray_scene.cc
  models/process/recipe.cc
  models/process/sharp_rims.cc
  models/process/source_flux.cc
  models/process/species.cc
  models/process/surface_speed.cc
  models/segmentation/segmentation.cc
  models/solidification/crystal.cc)
add_library(isofront::isofront ALIAS isofront)

# These folders read, set up and write. They have no numerical loops, and -O1 halves the time that
# they take to compile.
add_library(isofront_handling STATIC
  io/atomic_file.cc
  io/data/cell_values.cc
  io/data/cover.cc
  io/data/data_series.cc
  io/data/image_file.cc
  io/data/jpeg.cc
  io/data/nearby_data.cc
  io/data/vertex_data.cc
  io/meshes/medit.cc
  io/meshes/raw_mesh.cc
  io/meshes/read_mesh.cc
  io/meshes/welding.cc
  io/meshes/write_msh.cc
  io/meshes/write_stl.cc
  io/outlines/polygon_text.cc
  io/outlines/read_outline.cc
  io/outlines/table_line.cc
  io/output/checkpoint_file.cc
  io/output/frame_series.cc
  io/output/table_file.cc
  io/output/vtu.cc
  io/parameters/named_entities.cc
  io/parameters/named_sections.cc
  io/parameters/parameter_json.cc
  io/parameters/parameter_paths.cc
  io/parameters/parameter_reader.cc
  io/parameters/parameter_writer.cc
  io/parameters/parameters.cc
  io/reading/reading_program.cc
  report/drawing.cc
  report/slice.cc
  report/report.cc
  case/case.cc
  case/case_parameters.cc
  case/physics_set.cc
  case/registries.cc
  case/saved_settings.cc
  case/stop_condition.cc
  case/measures/exact_errors.cc
  case/measures/measured_row.cc
  case/measures/statistics_columns.cc
  case/problems/arrival_time.cc
  case/problems/denoising.cc
  case/problems/fitted_files.cc
  case/problems/many_phases.cc
  case/problems/moving_front.cc
  case/setup/arrival_setup.cc
  case/setup/case_inputs.cc
  case/setup/field_set_setup.cc
  case/setup/field_setup.cc
  case/setup/image_setup.cc
  case/setup/initial_front.cc
  case/setup/mesh_setup.cc
  case/setup/boundary_setup.cc
  case/setup/output_setup.cc
  case/setup/phase_setup.cc
  case/setup/problem_setup.cc
  case/setup/size_setup.cc
  app/checkpoints.cc
  app/command_line.cc
  app/console.cc
  app/directory_claim.cc
  app/interruption.cc
  app/level_comparison.cc
  app/output_directory.cc
  app/run.cc
  app/run_case.cc
  app/study.cc
  app/study_plan.cc
  app/study_table.cc
  app/study_texts.cc)
target_compile_options(isofront_handling PRIVATE $<$<CONFIG:Release>:-O1>)
set_property(TARGET isofront_handling PROPERTY POSITION_INDEPENDENT_CODE ON)

# What the library shares with the reading programs.
add_library(isofront_files STATIC
  io/text.cc
  io/words.cc
  io/reading/channel.cc
  io/reading/file_format.cc
  io/reading/file_grid.cc)
target_compile_options(isofront_files PRIVATE $<$<CONFIG:Release>:-O1>)
set_property(TARGET isofront_files PROPERTY POSITION_INDEPENDENT_CODE ON)
target_include_directories(isofront_files PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(isofront_files PRIVATE cereal::cereal ICU::i18n ICU::uc)
unite_folders(isofront_files)

# The reading programs do not link the library, so that they start without deal.II and MPI. They
# are two, since Gmsh takes several times as long to load as VTK, which each report needs.
add_library(isofront_reading STATIC
  reader/allowance.cc
  reader/higher_order.cc
  reader/serving.cc)
target_link_libraries(isofront_reading PUBLIC isofront_files)

add_executable(isofront-gmsh-reader
  reader/gmsh/gmsh_files.cc
  reader/gmsh/gmsh_model.cc
  reader/gmsh/gmsh_script.cc
  reader/gmsh/gmsh_session.cc
  reader/gmsh/main.cc)
target_link_libraries(isofront-gmsh-reader PRIVATE isofront_reading ${GMSH_LIBRARY})

add_executable(isofront-vtk-reader
  reader/vtk/exodus.cc
  reader/vtk/main.cc
  reader/vtk/openfoam.cc
  reader/vtk/polygons.cc
  reader/vtk/surface_files.cc
  reader/vtk/vtk_errors.cc
  reader/vtk/vtk_files.cc
  reader/vtk/vtk_grid.cc)
target_link_libraries(isofront-vtk-reader PRIVATE
  isofront_reading tinyobjloader::tinyobjloader_double ${VTK_LIBRARIES})

foreach(target isofront_reading ${ISOFRONT_READERS})
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  unite_folders(${target})
endforeach()

# The library looks for them at this path from its own folder.
set_target_properties(${ISOFRONT_READERS} PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/isofront)

foreach(target isofront isofront_handling)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_definitions(${target} PRIVATE ISOFRONT_VERSION="${PROJECT_VERSION}"
    ISOFRONT_EMBREE_VERSION=${embree_VERSION_MAJOR})
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    PRIVATE . ${CMAKE_CURRENT_BINARY_DIR}/generated)
  target_link_libraries(${target}
    PUBLIC isofront::deal_ii
    PRIVATE TBB::tbb hwy::hwy muparser::muparser nanoflann::nanoflann nlohmann_json::nlohmann_json
            CLI11::CLI11 ZLIB::ZLIB ${MUMPS_LIBRARY} embree PNG::PNG JPEG::JPEG
            ${EXIF_LIBRARY} ${CHOLMOD_LIBRARY})
  # Parsing deal.II's Point takes longer than compiling most files here.
  target_precompile_headers(${target} PRIVATE <isofront/base/types.h>)
  unite_folders(${target})
endforeach()

# They are linked last, so that the copy of a template that is kept is the fully optimised one.
target_link_libraries(isofront PRIVATE $<LINK_LIBRARY:WHOLE_ARCHIVE,isofront_handling,isofront_files>)
add_dependencies(isofront ${ISOFRONT_READERS})
target_link_options(isofront PRIVATE LINKER:-Bsymbolic-functions)

# The report's page is compiled in, with its style and scripts.
foreach(file page.html style.css drawing.js axes.js viewer.js plots.js page.js)
  string(MAKE_C_IDENTIFIER ${file} name)
  file(READ report/${file} ${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/${file})
endforeach()
string(CONFIGURE "${page_html}" page @ONLY)
file(CONFIGURE OUTPUT generated/report_page.inc CONTENT "R\"page(@page@)page\"" @ONLY)

add_executable(isofront_program app/main.cc)
set_target_properties(isofront_program PROPERTIES OUTPUT_NAME isofront)
target_include_directories(isofront_program PRIVATE .)
target_link_libraries(isofront_program PRIVATE isofront)

if(ISOFRONT_PYTHON)
  add_subdirectory(python)
endif()
