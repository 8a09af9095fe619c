# Makes the target isofront::deal_ii, here and in projects that use the installed library.
# deal_ii_setup_target() would force its own flags, and keep the include paths private.
if(NOT TARGET isofront::deal_ii)
  foreach(feature WITH_MPI WITH_TRILINOS TRILINOS_WITH_ZOLTAN)
    if(NOT DEAL_II_${feature})
      message(FATAL_ERROR "isofront needs DEAL_II_${feature}, which the deal.II in ${DEAL_II_PATH} lacks")
    endif()
  endforeach()
  if(DEAL_II_WITH_64BIT_INDICES)
    message(FATAL_ERROR "isofront cannot use DEAL_II_WITH_64BIT_INDICES, which the deal.II in ${DEAL_II_PATH} has")
  endif()

  # A program must use the same one of deal.II's two libraries as isofront, whatever its own build type.
  add_library(isofront::deal_ii INTERFACE IMPORTED GLOBAL)
  if(ISOFRONT_BUILD_TYPE STREQUAL "Debug")
    set(isofront_deal_ii_kind DEBUG)
    target_compile_definitions(isofront::deal_ii INTERFACE DEBUG)
  else()
    set(isofront_deal_ii_kind RELEASE)
  endif()
  set(isofront_deal_ii_target "${DEAL_II_TARGET_${isofront_deal_ii_kind}}")
  if(NOT TARGET "${isofront_deal_ii_target}")
    include(${DEAL_II_TARGET_CONFIG})
  endif()
  if(NOT TARGET "${isofront_deal_ii_target}")
    message(FATAL_ERROR "the deal.II in ${DEAL_II_PATH} lacks its ${isofront_deal_ii_kind} library")
  endif()
  target_link_libraries(isofront::deal_ii INTERFACE ${isofront_deal_ii_target})

  # From deal.II 9.5 on, its targets bring these themselves.
  target_include_directories(isofront::deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(isofront::deal_ii INTERFACE ${DEAL_II_USER_DEFINITIONS})
endif()
