# What setup.py adds to the Python source: the module, with the library and its reading program.
set_target_properties(isofront_python PROPERTIES INSTALL_RPATH $ORIGIN)
set_target_properties(isofront_python isofront isofront_reader PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS isofront_python isofront LIBRARY DESTINATION .)
install(TARGETS isofront_reader DESTINATION isofront)
