# A user's project, which finds the installed library in each of the ways that there are.
cmake_minimum_required(VERSION 3.18)
project(user LANGUAGES C CXX)

find_package(ParMETIS 4.0 REQUIRED CONFIG)
find_package(kmpart_mpi REQUIRED CONFIG)

foreach(name by_parmetis_target by_variables by_own_target by_static_target)
  add_executable(${name} ../namespaced.cpp)
endforeach()
target_link_libraries(by_parmetis_target ParMETIS::ParMETIS)
target_include_directories(by_variables PRIVATE ${PARMETIS_INCLUDE_DIRS})
target_link_libraries(by_variables ${PARMETIS_LIBRARIES} MPI::MPI_CXX)
target_link_libraries(by_own_target kmpart::mpi)
target_link_libraries(by_static_target kmpart::mpi_static)
