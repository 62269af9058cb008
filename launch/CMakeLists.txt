# The ROS 2 package `muster`. It lives here and not at the top of the repository
# because colcon looks for no package inside another, and would miss msgs/.
cmake_minimum_required(VERSION 3.20)
project(muster NONE)

find_package(ament_cmake REQUIRED)
find_program(GO go HINTS /usr/local/go/bin REQUIRED)
get_filename_component(repository ${CMAKE_CURRENT_SOURCE_DIR} REALPATH)
get_filename_component(repository ${repository} DIRECTORY)

# Go knows what is out of date, so this runs in every build.
add_custom_target(programs ALL
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/scripts/with-rcl
    ${GO} build -buildvcs=false -o ${CMAKE_CURRENT_BINARY_DIR}/programs/ ./cmd/muster-ros ./cmd/muster
  WORKING_DIRECTORY ${repository}
  VERBATIM)

# lib/muster is where launch files and `ros2 run` look; bin is on the PATH.
set(programs ${CMAKE_CURRENT_BINARY_DIR}/programs/muster-ros ${CMAKE_CURRENT_BINARY_DIR}/programs/muster)
install(PROGRAMS ${programs} DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS ${programs} DESTINATION bin)
install(FILES rescue.launch.py field.launch.py planner.launch.py DESTINATION share/${PROJECT_NAME}/launch)
install(DIRECTORY config ${repository}/worlds DESTINATION share/${PROJECT_NAME} PATTERN "*.go" EXCLUDE PATTERN "*.mk" EXCLUDE)

ament_package()
