# The ROS wheels name include directories of the machine that built them, which CMake rejects.
get_directory_property(imported_targets IMPORTED_TARGETS)
list(FILTER imported_targets INCLUDE REGEX "__rosidl_generator_py$")
foreach(target IN LISTS imported_targets)
  get_target_property(directories ${target} INTERFACE_INCLUDE_DIRECTORIES)
  if(directories)
    list(FILTER directories EXCLUDE REGEX "^/opt/python/cp")
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${directories}")
  endif()
endforeach()

# Most of the build goes on parsing the same C++ headers for each message. pip passes this option.
option(UNITY_TYPESUPPORT "Compile the C++ type supports as one file each" OFF)
if(UNITY_TYPESUPPORT)
  foreach(kind cpp fastrtps_c fastrtps_cpp)  # the others do not compile that way
    if(TARGET ${PROJECT_NAME}__rosidl_typesupport_${kind})
      set_target_properties(${PROJECT_NAME}__rosidl_typesupport_${kind}
        PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    endif()
  endforeach()
endif()
