# What colcon test runs: each file of test/launching, on the Python that runs the nodes.
find_package(ament_cmake_pytest QUIET)
if(NOT ament_cmake_pytest_FOUND)
  message(STATUS "ament_cmake_pytest is not installed, so colcon test will run no tests")
  return()
endif()

file(GLOB test_files CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/test/launching/test_*.py")
foreach(file IN LISTS test_files)
  get_filename_component(name "${file}" NAME_WE)
  # The time allows for compiling the kernels, and for building the stacks' messages.
  ament_add_pytest_test(${name} "${file}" PYTHON_EXECUTABLE "${node_python}" TIMEOUT 1200)
  # How pytest ends when the whole file skips, as it does without launch_testing.
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 5)
endforeach()
