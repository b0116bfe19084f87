# Installs the programs in scripts/, each behind a shell script that starts it on the right Python.

set(CCSSP_PYTHON "" CACHE STRING "The Python that runs the nodes; empty: one that has numba")

# colcon runs on the system's Python, and CMake may have kept that one from an earlier build.
function(find_node_python result)
  if(CCSSP_PYTHON)
    set(${result} "${CCSSP_PYTHON}" PARENT_SCOPE)
    return()
  endif()
  # Looked for, not imported: one that clashes with another package is still the one that is meant.
  set(probe "import importlib.util as u, sys
assert u.find_spec('numba') and u.find_spec('highspy')
print(sys.executable)")
  foreach(candidate "${Python3_EXECUTABLE}" python3)
    execute_process(COMMAND "${candidate}" -c "${probe}"
      RESULT_VARIABLE failed OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    if(NOT failed)
      # Cached, so that a later build without the environment does not lose it.
      set(CCSSP_PYTHON "${found}" CACHE STRING "The Python that runs the nodes" FORCE)
      set(${result} "${found}" PARENT_SCOPE)
      return()
    endif()
  endforeach()
  message(WARNING "No Python with numba and highspy was found, so the nodes will start only while "
    "such an environment is active. Make one with: pip install -r "
    "${CMAKE_CURRENT_SOURCE_DIR}/requirements.txt, or name one with -DCCSSP_PYTHON=/its/bin/python3.")
  set(${result} "${Python3_EXECUTABLE}" PARENT_SCOPE)
endfunction()

function(install_programs destination)
  string(REPLACE "'" "'\\''" quoted_python "${node_python}")
  string(REGEX REPLACE "[^/]+" ".." to_prefix "${destination}")
  foreach(program IN LISTS ARGN)
    set(starter "${CMAKE_CURRENT_BINARY_DIR}/starters/${program}")
    configure_file(cmake/start.sh.in "${starter}" @ONLY FILE_PERMISSIONS
      OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
    install(PROGRAMS "${starter}" DESTINATION "${destination}")
    install(FILES "scripts/${program}" DESTINATION share/${PROJECT_NAME}/scripts)
  endforeach()
endfunction()
