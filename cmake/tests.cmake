# What `colcon test` runs: pytest, then each launch test. They run in the build folder, against the installed package,
# because the source folder would hide the generated patch_sliding.msg.

if(NOT BUILD_TESTING)
  return()
endif()

function(add_python_test name timeout)
  set(result "${AMENT_TEST_RESULTS_DIR}/${PROJECT_NAME}/${name}.xunit.xml")
  ament_add_test(${name}
    COMMAND "${Python3_EXECUTABLE}" -u -m ${ARGN} "--junit-xml=${result}"
    RESULT_FILE "${result}"
    WORKING_DIRECTORY "${PROJECT_BINARY_DIR}"
    # Humble knows only the second variable.
    ENV ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST ROS_LOCALHOST_ONLY=1
    TIMEOUT ${timeout})
endfunction()

# launch_testing's pytest plugins import every test file by its bare name, which fails when two folders share one.
add_python_test(pytest 3600 pytest "${PROJECT_SOURCE_DIR}/test" "--ignore=${PROJECT_SOURCE_DIR}/test/launch"
  -p no:launch_testing -p no:launch_ros -p no:cacheprovider)

execute_process(COMMAND "${Python3_EXECUTABLE}" -c "import launch_testing" RESULT_VARIABLE missing ERROR_QUIET)
if(missing)
  message(STATUS "launch_testing is not installed, so the launch tests are left out")
  return()
endif()
file(GLOB launch_tests CONFIGURE_DEPENDS test/launch/test_*.py)
foreach(path IN LISTS launch_tests)
  get_filename_component(name "${path}" NAME_WE)
  add_python_test(${name} 600 launch_testing.launch_test "${path}" "--package-name=${PROJECT_NAME}")
endforeach()
