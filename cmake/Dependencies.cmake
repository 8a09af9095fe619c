find_package(deal.II 9.4 REQUIRED)
find_package(TBB REQUIRED)
find_package(hwy REQUIRED)
find_package(muparser REQUIRED)
find_package(nanoflann REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_package(cereal REQUIRED)
find_package(ICU REQUIRED COMPONENTS i18n uc)
find_package(ZLIB REQUIRED)
find_package(PNG REQUIRED)
find_package(JPEG REQUIRED)
find_package(tinyobjloader REQUIRED)
find_package(embree REQUIRED)

# VTK's package looks for MPI's C library.
enable_language(C)
find_package(VTK 9.1 REQUIRED COMPONENTS CommonCore CommonDataModel CommonExecutionModel IOCore IOExodus
             IOGeometry IOLegacy IOPLY IOXML IOXMLParser vtksys)

# These come without a CMake package.
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
find_library(EXIF_LIBRARY exif REQUIRED)
find_library(GMSH_LIBRARY gmsh REQUIRED)
find_library(MUMPS_LIBRARY dmumps REQUIRED)

if(ISOFRONT_PYTHON)
  if(SKBUILD)
    set(Python3_EXECUTABLE ${PYTHON_EXECUTABLE})
  elseif(NOT Python3_EXECUTABLE AND EXISTS /usr/bin/python3)
    set(Python3_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "The Python that the module is for")
  endif()
  find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 2.10 CONFIG REQUIRED)
endif()

set(ISOFRONT_BUILD_TYPE ${CMAKE_BUILD_TYPE})
include(${CMAKE_CURRENT_LIST_DIR}/DealII.cmake)
