# Installs the Python modules, their executables and the data folders.

# The interface generator has already installed a Python package of this name, and up to Kilted a second
# ament_python_install_package() collides with it. So the subpackages go in beside the generated ones.
file(GLOB subpackages CONFIGURE_DEPENDS "${PROJECT_NAME}/*/__init__.py")
foreach(marker IN LISTS subpackages)
  get_filename_component(folder "${marker}" DIRECTORY)
  install(DIRECTORY "${folder}" DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}"
    PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)
endforeach()
file(GLOB modules CONFIGURE_DEPENDS "${PROJECT_NAME}/[a-z]*.py")
install(FILES ${modules} DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")

function(install_executable name module)
  set(script "${PROJECT_BINARY_DIR}/executables/${name}")
  configure_file(cmake/executable.py.in "${script}" @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  foreach(destination IN LISTS ARGN)
    install(PROGRAMS "${script}" DESTINATION "${destination}")
  endforeach()
endfunction()

foreach(node model planner force_controller optitrack_bridge camera_tracker mock_hardware recorder player)
  install_executable(${node} ${PROJECT_NAME}.nodes.${node} lib/${PROJECT_NAME})
endforeach()
install_executable(patch-sliding ${PROJECT_NAME}.cli.main lib/${PROJECT_NAME} bin)

foreach(folder config examples launch)
  if(EXISTS "${PROJECT_SOURCE_DIR}/${folder}")
    install(DIRECTORY ${folder} DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)
  endif()
endforeach()
