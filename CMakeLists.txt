cmake_minimum_required(VERSION 3.21)
project(ccssp_planner)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB messages RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES geometry_msgs std_msgs)
include(cmake/ros_wheels.cmake)

include(cmake/programs.cmake)
find_node_python(node_python)

# Not ament_python_install_package: the message generator has called it under this name.
install(DIRECTORY ${PROJECT_NAME} DESTINATION "${PYTHON_INSTALL_DIR}" PATTERN __pycache__ EXCLUDE)
install(DIRECTORY config examples launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

install_programs(lib/${PROJECT_NAME} planner_node tracker_node player_node simulator_node replay_setup wait_for_planner)
install_programs(bin ccssp)

option(CCSSP_COMPILE_KERNELS "Compile the numba kernels while installing" ON)
configure_file(cmake/finish_install.cmake.in finish_install.cmake @ONLY)
install(SCRIPT "${CMAKE_CURRENT_BINARY_DIR}/finish_install.cmake")

if(BUILD_TESTING)
  include(cmake/tests.cmake)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
