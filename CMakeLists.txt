cmake_minimum_required(VERSION 3.20)
project(patch_sliding C CXX)

option(PATCH_SLIDING_INTERFACES_ONLY "Build only msg/, srv/ and action/, for pip and `make setup`" OFF)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)

include(cmake/interfaces.cmake)
if(NOT PATCH_SLIDING_INTERFACES_ONLY)
  include(cmake/python.cmake)
  include(cmake/tests.cmake)
endif()

ament_package()
